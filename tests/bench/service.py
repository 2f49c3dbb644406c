"""The daemon's speed: beside the bare jobs, and as its store grows."""

import json
import os
import re
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rig import ROOT, Json, Rig, table

CLIENTS = 32
ROUNDS = 9
SUCCEEDED = '"status":"succeeded"'
SUBMIT = "POST /v1/jobs?wait=60"
J2 = (ROOT / "examples/j2.json").read_text()


def measure(command: list[object], text: str) -> Json:
    """Runs a program that prints its jobs and seconds, and adds its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        list(map(str, command)), input=text.encode(), stdout=subprocess.PIPE, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return dict(json.loads(done.stdout), cpu=cpu)


@dataclass
class Daemon:
    rig: Rig
    pid: int
    port: int
    tokens: dict[str, str]

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def load(self, caller: str, line: str, count: int, body: str = "") -> Json:
        """Repeats a request whose every reply must show a succeeded job."""
        request = (
            f"{line} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {self.tokens[caller]}\r\n"
            f"Content-Length: {len(body.encode())}\r\n\r\n{body}"
        )
        before = self.cpu_seconds()
        program = self.rig.build / "tests/bench/load"
        run = measure([program, self.port, CLIENTS, count, SUCCEEDED], request)
        return run | {"cpu": run["cpu"] + self.cpu_seconds() - before}


@contextmanager
def serve(
    rig: Rig, workers: int = 2, address: str = "", tokens: dict[str, str] | None = None
) -> Iterator[tuple[Daemon, Path]]:
    """A daemon and its log. The store is in the build folder, as /tmp may never sync to disk."""
    program = rig.build / "tensorbit"
    with tempfile.TemporaryDirectory(dir=rig.build) as folder:
        store, log = ["--store", address or f"{folder}/store.db"], Path(folder, "log")
        tokens = tokens or {
            name: subprocess.check_output(
                [program, "token", "add", name, *flags, *store], text=True
            )
            for name, flags in {"first": [], "bulk": [], "admin": ["--admin"]}.items()
        }
        with log.open("w") as errors:
            process = subprocess.Popen(
                [program, "serve", "--listen", "127.0.0.1:0", "--workers", str(workers), *store],
                stderr=errors,
            )
        try:
            deadline = time.monotonic() + 30
            while not (found := re.search(r"http://127.0.0.1:(\d+) ", log.read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the daemon did not start: {log.read_text()}")
                time.sleep(0.01)
            tokens = {name: token.strip() for name, token in tokens.items()}
            yield Daemon(rig, process.pid, int(found[1]), tokens), log
        finally:
            process.terminate()
            process.wait()


def rate(runs: list[Json]) -> float:
    return float(statistics.median(run["jobs"] / run["seconds"] for run in runs))


def cpu_ms(runs: list[Json]) -> float:
    return float(statistics.median(1e3 * run["cpu"] / run["jobs"] for run in runs))


def throughput(rig: Rig) -> None:
    bare, served = [], []
    with serve(rig) as (daemon, _log):
        daemon.load("bulk", SUBMIT, 1000, J2)
        for _ in range(ROUNDS):
            bare.append(measure([rig.build / "tests/bench/repeat", 0.5, 2], J2))
            served.append(daemon.load("bulk", SUBMIT, bare[-1]["jobs"], J2))
    table(
        f"The J2 example on 2 workers, median of {ROUNDS} alternating rounds (target: 60%)",
        ["how", "jobs a second", "% of bare", "CPU ms a job, clients included"],
        [
            [name, rate(runs), 100 * rate(runs) / rate(bare), cpu_ms(runs)]
            for name, runs in [
                ("bare threads", bare),
                (f"HTTP, durable, {CLIENTS} clients", served),
            ]
        ],
    )


def small_job(name: str) -> str:
    return json.dumps(
        {
            "name": name,
            "dynamics": {"model": "custom", "states": ["x"], "equations": ["-x"]},
            "state": [1],
            "uncertainty": [{"on": "x", "distribution": "uniform", "half_width": 0.5}],
            "times": [1],
            "order": 1,
        }
    )


def microseconds_with(rig: Rig, count: int) -> dict[str, float]:
    """Each operation's time in a store of `count` jobs. Most ask for the oldest, which a scan
    would reach last."""
    with serve(rig) as (daemon, log):
        daemon.load("first", SUBMIT, CLIENTS, small_job("first"))
        fill = daemon.load("bulk", SUBMIT, count - CLIENTS, small_job("bulk"))
        oldest = re.findall(r'"id":"([^"]+)"', log.read_text())[0]
        queries = {
            "fetch": ("first", f"/{oldest}"),
            "list by status": ("admin", "?limit=20&status=succeeded"),
            "list by name": ("admin", "?limit=20&name=first"),
            "list by owner": ("first", "?limit=20"),
            "list by owner and status": ("first", "?limit=20&status=succeeded"),
        }
        return {"submit": 1e6 / rate([fill])} | {
            name: 1e6 / rate([daemon.load(caller, f"GET /v1/jobs{tail}", 1000) for _ in range(3)])
            for name, (caller, tail) in queries.items()
        }


def stored(rig: Rig) -> None:
    few, many = 5_000, 50_000
    small, large = microseconds_with(rig, few), microseconds_with(rig, many)
    rows = [[name, small[name], large[name], large[name] / small[name]] for name in small]
    totals = [count * sum(each.values()) / 1e6 for count, each in [(few, small), (many, large)]]
    table(
        f"Ten times the stored jobs: microseconds a request, {CLIENTS} clients (target: 12 in all)",
        ["request", f"{few:,} jobs", f"{many:,} jobs", "ratio"],
        [*rows, ["seconds for one of each for every job", *totals, totals[1] / totals[0]]],
    )
