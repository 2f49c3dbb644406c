"""A PostgreSQL server of the tests' own, on loopback, in a temporary folder."""

import contextlib
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

# PostgreSQL refuses to run as root.
USER = "postgres" if os.geteuid() == 0 else None


class Cluster:
    def __init__(self, folder: Path, durable: bool) -> None:
        self.folder, self.durable, self.numbers = folder, durable, itertools.count()
        self.programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
        # Bound but never listening, it keeps the port from other tests while the server is down.
        self.reservation = socket.socket()
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.reservation.bind(("127.0.0.1", 0))
        self.port = self.reservation.getsockname()[1]
        if USER:
            shutil.chown(folder, USER)
        self.run("initdb", "data", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")

    def run(self, program: str, *arguments: str, stdin: str = "") -> str:
        command = [str(self.programs / program), *arguments]
        return subprocess.check_output(command, cwd=self.folder, user=USER, input=stdin, text=True)

    def start(self) -> None:
        # What was written outlives the server's death without a sync, if not the machine's.
        settings = f"-h 127.0.0.1 -p {self.port} -k '' -c fsync={self.durable}"
        self.run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", settings)

    def kill(self) -> None:
        self.run("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    def address(self, name: str) -> str:
        return f"postgresql://tester@127.0.0.1:{self.port}/{name}"

    def query(self, address: str, sql: str) -> list[str]:
        return self.run("psql", "-XAtq", "-c", sql, address).splitlines()

    def new_store(self) -> str:
        """The address of an empty store. A schema is much quicker to make than a database."""
        name = f"store{next(self.numbers)}"
        self.query(self.address("postgres"), f"CREATE SCHEMA {name}")
        return self.address(f"postgres?options=-csearch_path%3D{name}")

    def restore(self, dump: str) -> str:
        """The address of a new database, filled from what pg_dump printed."""
        name = f"restored{next(self.numbers)}"
        self.query(self.address("postgres"), f"CREATE DATABASE {name}")
        self.run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", self.address(name), stdin=dump)
        return self.address(name)


@contextlib.contextmanager
def running_cluster(durable: bool = False) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(Path(folder), durable)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.kill()
            cluster.reservation.close()
