"""Retried submissions, and the sharing of places, workers, memory and time."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import PATIENCE
from samples import ENDLESS, assert_decayed, decay

KEY = {"Idempotency-Key": "pass 17"}


def test_a_repeated_key_gives_the_same_job(daemon):
    first = daemon.call("POST", "/v1/jobs", decay(), KEY)
    assert "Idempotent-Replayed" not in first.headers
    daemon.restart()
    again = daemon.call("POST", f"/v1/jobs?wait={PATIENCE}", decay(), KEY)
    assert (again.json["id"], again.headers["Idempotent-Replayed"]) == (first.json["id"], "true")
    assert_decayed(again.json["result"])
    assert daemon.call("POST", "/v1/jobs", decay(), KEY).status == 202
    other = daemon.call("POST", "/v1/jobs", decay(2), KEY)
    assert (other.status, other.json["code"]) == (422, "key_reused")
    assert len(daemon.get("/v1/jobs")["jobs"]) == 1


def test_each_owner_has_its_own_keys(daemon):
    replies = [
        daemon.client(name).call("POST", "/v1/jobs", decay(), KEY) for name in ("ann", "bob")
    ]
    assert [reply.json["owner"] for reply in replies] == ["ann", "bob"]


@pytest.mark.parametrize("key", ["", "x" * 256, "\xe9"])
def test_a_faulty_key_is_refused(daemon, key):
    assert daemon.call("POST", "/v1/jobs", decay(), {"Idempotency-Key": key}).status == 422


def test_concurrent_retries_make_one_job(daemon):
    together = threading.Barrier(8)

    def attempt(number):
        start, key = 1 + number % 2, {"Idempotency-Key": str(number // 8)}
        together.wait()
        reply = daemon.call("POST", f"/v1/jobs?wait={PATIENCE}", decay(start), key)
        if reply.status != 422:
            assert_decayed(reply.json["result"], start)
        return reply.json.get("id")

    with ThreadPoolExecutor(8) as clients:
        ids = list(clients.map(attempt, range(40)))
    stored = [job["id"] for job in daemon.get("/v1/jobs")["jobs"]]
    assert [ids.count(job) for job in stored] == [4] * 5


def test_a_full_queue_refuses_until_a_place_is_free(serve):
    daemon = serve("--workers", "1", "--queue-depth", "3")
    for _ in range(4):
        daemon.finish(decay())
    daemon.call("POST", "/v1/jobs", ENDLESS, KEY)
    queued = [daemon.submit(ENDLESS) for _ in range(2)]
    daemon.restart()
    for method, path in (("DELETE", queued[0]), ("POST", f"{queued[1]}/cancel")):
        reply = daemon.call("POST", "/v1/jobs", decay())
        assert (reply.status, reply.json["code"]) == (429, "queue_full")
        assert daemon.call("POST", "/v1/jobs", ENDLESS, KEY).status == 202
        daemon.call(method, path)
        daemon.call(method, path)
        daemon.submit(ENDLESS)


def test_one_owner_cannot_fill_the_queue(serve):
    daemon = serve("--workers", "1", "--queue-depth", "8")
    for name, share in (("ann", 4), ("bob", 2), ("cy", 1)):
        client = daemon.client(name)
        statuses = [client.call("POST", "/v1/jobs", ENDLESS).status for _ in range(share + 1)]
        assert statuses == [202] * share + [429]


@pytest.mark.parametrize("restart", [False, True])
def test_a_backlog_does_not_hold_up_another_owner(single, restart):
    ann, bob = single.client("ann"), single.client("bob")
    running = ann.start_running(ENDLESS)
    for _ in range(200):
        assert ann.unchecked("POST", "/v1/jobs", ENDLESS).status == 202
    path = bob.submit(decay())
    if restart:
        single.restart()
        ann.port = bob.port = single.port
    ann.call("DELETE", running)
    assert_decayed(bob.wait(path)["result"])


def test_a_job_waits_for_memory_though_a_worker_is_free(serve):
    probe = serve("--max-memory", "1K")
    detail = probe.call("POST", "/v1/jobs", ENDLESS).json["detail"]
    probe.stop()
    need = float(re.search(r"([\d.]+) MiB", detail)[1]) * 1024
    daemon = serve("--workers", "2", "--total-memory", f"{int(1.9 * need)}K")
    first, second = daemon.start_running(ENDLESS), daemon.submit(ENDLESS)
    assert daemon.get(f"{second}?wait=0.3")["status"] == "queued"
    following = daemon.submit(decay())
    daemon.call("DELETE", first)
    assert_decayed(daemon.wait(following)["result"])
    assert daemon.get(second)["status"] == "running"


@pytest.mark.parametrize(
    ("most", "own"), [("0.05", {}), ("0.05", {"time_limit": 1e5}), ("0", {"time_limit": 0.05})]
)
def test_a_job_fails_at_the_lower_time_limit(serve, most, own):
    ended = serve("--time-limit", most).finish(ENDLESS | own)
    assert (ended["status"], ended["error"]["code"]) == ("failed", "time_limit")
    assert "0.05 s" in ended["error"]["detail"]
