"""The store as the queue: backlogs, restarts and faults."""

import contextlib
import json
import resource
import signal
import sqlite3

import pytest
from harness import PATIENCE, eventually, run
from samples import ENDLESS, assert_decayed, decay

# More than the daemon holds in memory.
BACKLOG = 200


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_restart_resumes_what_was_acknowledged(single, how):
    ended = single.finish(decay())
    running = single.start_running(ENDLESS)
    queued = {start: single.submit(decay(start)) for start in range(2, 7)}
    single.restart(how)
    assert single.get(f"/v1/jobs/{ended['id']}") == ended
    eventually(lambda: single.get(running)["status"] == "running")
    single.call("POST", f"{running}/cancel")
    for start, path in queued.items():
        assert_decayed(single.wait(path)["result"], start)


def test_a_backlog_runs_in_order(single):
    running = single.start_running(ENDLESS)
    paths = [single.submit(decay(start)) for start in range(1, BACKLOG + 1)]
    single.call("POST", f"{paths[-2]}/cancel")
    single.call("POST", f"{running}/cancel")
    assert_decayed(single.wait(paths[-1])["result"], BACKLOG)
    jobs = single.get("/v1/jobs?status=succeeded&limit=1000")["jobs"]
    assert len(jobs) == BACKLOG - 1
    starts = [job["started"] for job in jobs]
    assert starts == sorted(starts, reverse=True)


def test_a_long_request_waits_in_the_store(single):
    running = single.start_running(ENDLESS)
    path = single.submit(json.dumps(decay()) + " " * 100_000)
    single.call("DELETE", running)
    assert_decayed(single.wait(path)["result"])


def test_stopping_answers_those_who_wait(single):
    with single.begin("POST", f"/v1/jobs?wait={PATIENCE}", ENDLESS) as finish:
        eventually(lambda: single.get("/v1/jobs")["jobs"])
        single.restart()
        reply = finish()
    assert reply.status == 202
    assert single.get(reply.headers["Location"])["status"] in ("queued", "running")


@contextlib.contextmanager
def files_limited(daemon, size):
    """Stands in for a full disk: the daemon cannot write beyond `size` bytes of any file."""
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)


@pytest.mark.sqlite
def test_a_store_that_cannot_grow_refuses_jobs_and_recovers(daemon):
    ended = daemon.finish(decay())
    with files_limited(daemon, 8192):
        reply = daemon.call("POST", f"/v1/jobs?wait={PATIENCE}", decay())
        assert (reply.status, reply.headers["Retry-After"]) == (503, "1")
        assert [job["id"] for job in daemon.get("/v1/jobs")["jobs"]] == [ended["id"]]
        assert daemon.call("GET", "/readyz").status == 503
    eventually(lambda: daemon.call("GET", "/readyz").status == 200)
    assert_decayed(daemon.result(decay()))


@pytest.mark.sqlite
def test_a_result_that_did_not_fit_is_saved_later(daemon):
    with files_limited(daemon, 1 << 20):
        path = daemon.submit(decay(times={"from": 0, "to": 1, "count": 8000}))
        eventually(lambda: "store:" in daemon.log.read_text())
        assert daemon.get(path)["status"] == "running"
    # Read directly: checking so many points against the schema would take seconds.
    assert len(daemon.unchecked("GET", f"{path}?wait={PATIENCE}").json["result"]["points"]) == 8000


def refusal(store):
    done = run("serve", "--listen", "127.0.0.1:0", "--store", store)
    assert done.returncode == 1
    return done.stderr


@pytest.mark.sqlite
def test_a_store_has_one_daemon(daemon, tmp_path):
    (tmp_path / "link.db").symlink_to(daemon.store)
    assert "another daemon" in refusal(daemon.store)
    assert "another daemon" in refusal(tmp_path / "link.db")


def test_a_newer_store_is_refused(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "new.db")) as store:
        store.execute("PRAGMA user_version = 9999")
    assert "newer version" in refusal(tmp_path / "new.db")


def test_what_is_not_a_store_is_refused_and_left_alone(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("notes\n" * 100)
    assert "not a database" in refusal(notes)
    assert notes.read_text() == "notes\n" * 100
    assert "cannot open" in refusal(tmp_path / "absent" / "store.db")
    assert "not a file" in refusal(":memory:")


@pytest.mark.sqlite
def test_a_backup_taken_while_serving_can_be_served(single, tmp_path):
    ann = single.client("ann")
    ended = ann.finish(decay())
    running, queued = ann.start_running(ENDLESS), ann.submit(decay(3))
    copy = tmp_path / "copy.db"
    assert run("backup", copy, "--store", single.store).returncode == 0
    assert copy.stat().st_mode & 0o777 == single.store.stat().st_mode & 0o777 == 0o600
    ann.call("DELETE", queued)
    single.store, single.headers = copy, ann.headers
    single.restart()
    assert single.get(f"/v1/jobs/{ended['id']}") == ended
    single.call("DELETE", running)
    assert_decayed(single.wait(queued)["result"], 3)


@pytest.mark.sqlite
def test_a_backup_neither_overwrites_nor_invents_a_store(daemon, tmp_path):
    done = run("backup", daemon.store, "--store", daemon.store)
    assert done.returncode == 1
    assert "it exists" in done.stderr
    done = run("backup", tmp_path / "copy.db", "--store", tmp_path / "typo.db")
    assert done.returncode == 1
    assert "no such file" in done.stderr
    assert not [*tmp_path.glob("copy*"), *tmp_path.glob("typo*")]


def test_retention_drops_ended_jobs_only(serve):
    daemon = serve("--retention", "0.2", "--workers", "1")
    ended = daemon.finish(decay())
    running, queued = daemon.start_running(ENDLESS), daemon.submit(decay())
    eventually(lambda: daemon.call("GET", f"/v1/jobs/{ended['id']}").status == 404)
    assert [daemon.get(path)["status"] for path in (running, queued)] == ["running", "queued"]
