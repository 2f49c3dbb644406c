"""A long Monte Carlo run borrows idle workers."""

import json
from pathlib import Path

from harness import eventually, run
from samples import TWO_BODY, assert_decayed, decay

SAMPLED = TWO_BODY | {"order": 2, "times": [3], "verify": {"samples": 100_000, "seed": 7}}


def untimed(value):
    if isinstance(value, dict):
        return {key: untimed(item) for key, item in value.items() if not key.endswith("_ms")}
    return [untimed(item) for item in value] if isinstance(value, list) else value


def thread_count(daemon):
    return len(list(Path(f"/proc/{daemon.process.pid}/task").iterdir()))


def test_the_answer_does_not_depend_on_the_workers(daemon):
    alone, shared = (
        untimed(json.loads(run("run", "-", "--workers", count, stdin=json.dumps(SAMPLED)).stdout))
        for count in (1, 2)
    )
    assert alone == shared
    assert untimed(daemon.result(SAMPLED))["points"] == alone["points"]


def test_a_borrowed_worker_still_takes_jobs(daemon):
    assert_decayed(daemon.result(decay()))
    idle = thread_count(daemon)
    path = daemon.start_running(SAMPLED | {"verify": {"samples": 10**10}})
    eventually(lambda: thread_count(daemon) == idle + 1)
    assert_decayed(daemon.result(decay()))
    assert daemon.call("POST", f"{path}/cancel").status == 200
    eventually(lambda: thread_count(daemon) == idle)
