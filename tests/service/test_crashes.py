"""Stops and deaths of the daemon, with jobs under way."""

import contextlib
import http.client
import random
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import PATIENCE, eventually
from samples import ENDLESS, assert_decayed, decay


def test_a_job_that_ends_within_the_grace_period_is_answered(serve):
    daemon = serve("--workers", "1", "--grace", str(PATIENCE))
    running = daemon.start_running(ENDLESS | {"time_limit": 1})
    queued = daemon.submit(decay())
    with daemon.begin("GET", f"{running}?wait={PATIENCE}") as finish:
        daemon.get(queued)  # by now the wait has begun
        daemon.restart()
        assert finish().json["status"] == "failed"
    assert_decayed(daemon.wait(queued)["result"])


def test_orderly_stops_are_not_held_against_a_job(single):
    path = single.start_running(ENDLESS)
    for _ in range(7):
        single.restart()
        eventually(lambda: single.get(path)["status"] != "queued")
        assert single.get(path)["status"] == "running"


def test_a_job_that_keeps_killing_the_daemon_fails_alone(daemon):
    culprit, neighbour = daemon.start_running(ENDLESS), daemon.start_running(ENDLESS)
    waiting = daemon.submit(decay())
    starts = {None}
    for crash in range(1, 6):
        # In a shared store a dead daemon's run stands until its lease lapses.
        eventually(lambda: daemon.get(culprit)["started"] not in starts)
        starts.add(daemon.get(culprit)["started"])
        company = "running" if crash <= 2 else "queued"
        eventually(lambda company=company: daemon.get(neighbour)["status"] == company)
        daemon.restart(signal.SIGKILL)
    assert daemon.wait(culprit)["error"]["code"] == "crashed"
    eventually(lambda: daemon.get(neighbour)["status"] == "running")
    daemon.call("DELETE", neighbour)
    assert_decayed(daemon.wait(waiting)["result"])


@pytest.mark.slow
def test_fifty_kills_under_load_lose_nothing(daemon):
    clients, acknowledged, killing = 8, {}, True

    def submit(start):
        """Retries under one key until the job is acknowledged."""
        job = decay(start, order=1 + start % 6, verify={"samples": 100 * (1 + start % 50)})
        path = "/v1/jobs" + ("?wait=1" if start % 3 == 0 else "")
        with contextlib.suppress(OSError, http.client.HTTPException):
            reply = daemon.unchecked("POST", path, job, {"Idempotency-Key": str(start)})
            assert reply.status in (200, 202), reply.text
            return reply.json["id"]
        return None

    def load(first):
        for start in range(first, 100_000, clients):
            if not killing:
                break
            acknowledged[start] = eventually(lambda start=start: submit(start))

    moments = random.Random(4)
    with ThreadPoolExecutor(clients) as pool:
        loads = [pool.submit(load, first) for first in range(1, clients + 1)]
        try:
            for _ in range(50):
                time.sleep(moments.uniform(0, 0.3))
                daemon.restart(signal.SIGKILL)
        finally:
            killing = False
        for task in loads:
            task.result()
    assert len(acknowledged) > 200
    for start, job in acknowledged.items():
        ended = daemon.unchecked("GET", f"/v1/jobs/{job}?wait={PATIENCE}").json
        assert_decayed(ended["result"], start)
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.store)) as store:
        assert store.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        for table in ("jobs", "job_outcomes"):
            assert store.execute(f"SELECT count(*) FROM {table}").fetchone() == (len(acknowledged),)
