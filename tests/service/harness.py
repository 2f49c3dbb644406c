"""Starts the program under test, and talks to it over loopback."""

import contextlib
import copy
import http.client
import json
import os
import re
import signal
import subprocess
import time
from dataclasses import dataclass
from functools import cached_property

from schemas import ROOT, check_reply

PROGRAM = os.environ.get("TENSORBIT_PROGRAM", str(ROOT / "build" / "tensorbit"))
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("TENSORBIT_")}
# Bounds a wait for something that must happen. Nothing is judged by how long it takes.
PATIENCE = 120
# So that a daemon with an endless job stops at once. A --grace flag overrides it.
NO_GRACE = {"TENSORBIT_GRACE": "0"}


def assert_no_sanitizer_report(text):
    assert not re.search(r"Sanitizer|runtime error:", text), text


def run(*arguments, stdin="", env=None):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        input=stdin,
        env=ENVIRONMENT | (env or {}),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert_no_sanitizer_report(done.stderr)
    return done


def eventually(probe):
    """The first true value that `probe` returns."""
    deadline = time.monotonic() + PATIENCE
    while not (value := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def refuse_constant(name):
    raise AssertionError(f"the reply holds {name}")


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    text: bytes

    @cached_property
    def json(self):
        return json.loads(self.text, parse_constant=refuse_constant)


def read_reply(connection):
    response = connection.getresponse()
    return Reply(response.status, response.headers, response.read())


class Daemon:
    def __init__(self, folder, flags, store=None):
        self.store = store or folder / "store.db"
        self.log = folder / "daemon.log"
        self.flags = flags
        self.headers = {}
        self.start()

    def start(self):
        command = [PROGRAM, "serve", "--listen", "127.0.0.1:0", "--store", self.store, *self.flags]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log, env=ENVIRONMENT | NO_GRACE)
        self.port = eventually(self.find_port)

    def find_port(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"listening on http://127.0.0.1:(\d+) ", self.log.read_text())
        return found and int(found[1])

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        assert_no_sanitizer_report(self.log.read_text())
        assert status == (-how if how == signal.SIGKILL else 0), self.log.read_text()

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        self.start()

    def token(self, *arguments):
        done = run("token", *arguments, "--store", self.store)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def client(self, name, *flags):
        """This daemon as the holder of a new token sees it, until the next restart."""
        holder = copy.copy(self)
        holder.headers = {"Authorization": f"Bearer {self.token('add', name, *flags)}"}
        return holder

    def connect(self):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=2 * PATIENCE)
        return contextlib.closing(connection)

    @contextlib.contextmanager
    def begin(self, method, path, body=None, headers=None):
        """Sends a request, and gives a function that reads and checks its reply."""

        def finish():
            reply = read_reply(connection)
            check_reply(method, path, reply)
            return reply

        with self.connect() as connection:
            text = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, text, self.headers | (headers or {}))
            yield finish

    def call(self, method, path, body=None, headers=None):
        with self.begin(method, path, body, headers) as finish:
            return finish()

    def unchecked(self, method, path, body=None, headers=None):
        """Skips the check against the schema, which is slow."""
        with self.connect() as connection:
            connection.request(
                method, path, body and json.dumps(body), self.headers | (headers or {})
            )
            return read_reply(connection)

    def get(self, path):
        reply = self.call("GET", path)
        assert reply.status == 200, reply.text
        return reply.json

    def submit(self, job):
        """The path of the new job."""
        reply = self.call("POST", "/v1/jobs", job)
        assert reply.status == 202, reply.text
        return reply.headers["Location"]

    def start_running(self, job):
        path = self.submit(job)
        eventually(lambda: self.get(path)["status"] == "running")
        return path

    def finish(self, job):
        reply = self.call("POST", f"/v1/jobs?wait={PATIENCE}", job)
        assert reply.status == 200, reply.text
        return reply.json

    def result(self, job):
        ended = self.finish(job)
        assert ended["status"] == "succeeded", ended
        return ended["result"]

    def wait(self, path):
        return self.get(f"{path}?wait={PATIENCE}")
