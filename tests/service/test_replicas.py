"""Several daemons on one PostgreSQL store."""

import contextlib
import http.client
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import PATIENCE, Daemon, eventually, run
from samples import ENDLESS, UNIFORM, assert_decayed, decay

pytestmark = pytest.mark.postgres


@pytest.fixture
def pair(serve):
    return serve("--workers", "1"), serve("--workers", "1")


@contextlib.contextmanager
def paused(daemon):
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def runs_a_job(daemon):
    return b"\ntensorbit_jobs_running 1" in daemon.call("GET", "/metrics").text


def test_replicas_that_start_together_migrate_once(serve, cluster):
    with ThreadPoolExecutor(4) as pool:
        replicas = list(pool.map(lambda _: serve("--workers", "1"), range(4)))
    assert cluster.query(serve.store, "TABLE migrations") == ["1"]
    for replica in replicas:
        assert_decayed(replica.result(decay()))


def test_everything_is_shared(pair):
    first, second = pair
    second.headers = first.headers = first.client("ann").headers
    first.call("PUT", "/v1/distributions/spread", UNIFORM)
    ended = first.finish(decay(source={"use": "spread"}))
    assert second.get(f"/v1/jobs/{ended['id']}") == ended
    assert second.result(decay(source={"use": "spread"}))["cache"]["misses"] == 0
    eventually(lambda: first.get("/v1/moment-tables")["tables"][0]["uses"] == 2)
    first.token("revoke", "ann")
    assert second.call("GET", "/v1/jobs").status == 401


def test_an_idle_replica_takes_a_busy_ones_job(pair):
    first, second = pair
    first.start_running(ENDLESS)
    busy = first if runs_a_job(first) else second
    assert_decayed(busy.result(decay()))


def test_any_replica_reports_waits_for_and_cancels_a_job(serve):
    first = serve("--workers", "1")
    path = first.start_running(ENDLESS)
    second, third = serve(), serve()
    eventually(lambda: second.get(path)["progress"] > 0)
    with third.begin("GET", f"{path}?wait=3600") as finish:
        assert second.call("POST", f"{path}/cancel").status == 200
        assert finish().json["status"] == "cancelled"
    eventually(lambda: not runs_a_job(first))


def test_the_queue_depth_counts_every_replicas_jobs(serve):
    first, second = (serve("--workers", "1", "--queue-depth", "3") for _ in range(2))
    for _ in range(3):
        first.submit(ENDLESS)
    eventually(lambda: b"\ntensorbit_jobs_queued 2" in second.call("GET", "/metrics").text)
    eventually(lambda: runs_a_job(second))
    assert second.call("POST", "/v1/jobs", decay()).status == 429


def test_a_paused_replica_cannot_overwrite_an_outcome(serve, cluster):
    first = serve("--workers", "1")
    path = first.start_running(ENDLESS | {"time_limit": 3})
    second = serve("--workers", "1")
    with paused(first):
        eventually(lambda: runs_a_job(second))
        ended = second.wait(path)
    eventually(lambda: not runs_a_job(first))
    first.restart()
    assert first.get(path) == ended
    assert cluster.query(serve.store, "SELECT crashes FROM jobs JOIN job_outcomes ON true") == ["1"]


def test_a_replica_that_lost_its_lease_cannot_end_the_job(serve, cluster):
    daemon = serve("--workers", "1", "--lease", "1d")
    path = daemon.start_running(ENDLESS | {"time_limit": 3})
    with paused(daemon):
        cluster.query(serve.store, "UPDATE jobs SET holder = 'another'")
    eventually(lambda: not runs_a_job(daemon))
    daemon.restart()
    assert daemon.get(path)["status"] == "running"


def test_replicas_are_unavailable_without_the_database_and_recover(pair, cluster):
    path = pair[0].submit(decay())
    cluster.kill()
    try:
        for replica in pair:
            eventually(lambda replica=replica: replica.call("GET", "/readyz").status == 503)
            assert replica.call("POST", "/v1/jobs", decay()).status == 503
            assert replica.call("GET", "/healthz").status == 200
    finally:
        cluster.start()
    for replica in pair:
        eventually(lambda replica=replica: replica.call("GET", "/readyz").status == 200)
        assert_decayed(replica.wait(path)["result"])


def test_two_thousand_jobs_outlast_a_kill_a_pause_and_a_restart(serve, cluster):
    replicas = [serve("--workers", "1") for _ in range(3)]
    answering, acknowledged, count = list(replicas), {}, 2000

    def submit(start):
        """Retries under one key until the job is acknowledged."""
        job = decay(start, verify={"samples": 1000})
        replica = answering[start % len(answering)]
        with contextlib.suppress(OSError, http.client.HTTPException):
            reply = replica.unchecked("POST", "/v1/jobs", job, {"Idempotency-Key": str(start)})
            assert reply.status in (200, 202, 503), reply.text
            return reply.json.get("id")
        return None

    def load(start):
        acknowledged[start] = eventually(lambda: submit(start))

    def reach(jobs):
        eventually(lambda: len(acknowledged) >= jobs)

    with ThreadPoolExecutor(8) as pool:
        loads = [pool.submit(load, start) for start in range(1, count + 1)]
        reach(400)
        answering[0] = replicas[2]
        replicas[0].stop(signal.SIGKILL)
        reach(800)
        answering[1] = replicas[2]
        with paused(replicas[1]):
            reach(1200)
            pending = "SELECT count(*) FROM jobs WHERE finished IS NULL AND position < 900"
            eventually(lambda: cluster.query(serve.store, pending) == ["0"])
        replicas[0].start()
        answering[:] = replicas
        cluster.kill()
        cluster.start()
        for task in loads:
            task.result()

    def ended(job):
        reply = replicas[1].unchecked("GET", f"/v1/jobs/{job}?wait={PATIENCE}")
        return reply.status == 200 and reply.json

    for start, job in acknowledged.items():
        assert_decayed(eventually(lambda job=job: ended(job))["result"], start)
    for table in ("jobs", "job_outcomes"):
        assert cluster.query(serve.store, f"SELECT count(*) FROM {table}") == [str(count)]


def test_a_sqlite_store_is_copied_whole(serve, tmp_path):
    old = Daemon(tmp_path, ["--workers", "1"])
    try:
        old.headers = old.client("ann", "--admin").headers
        old.call("PUT", "/v1/distributions/spread", UNIFORM)
        key = {"Idempotency-Key": "once"}
        ended = old.call("POST", f"/v1/jobs?wait={PATIENCE}", decay(name="é"), key).json
        endless = old.start_running(ENDLESS)
        queued = old.submit(decay(2, source={"use": "spread"}))
        old.call("PUT", "/v1/distributions/spread", UNIFORM | {"half_width": 9})
        lists = {path: old.get(path) for path in ("/v1/distributions", "/v1/moment-tables")}
        assert "another daemon" in run("copy", old.store, "--store", serve.store).stderr
    finally:
        old.stop()
    done = run("copy", old.store, "--store", serve.store)
    assert done.returncode == 0, done.stderr
    assert "not empty" in run("copy", old.store, "--store", serve.store).stderr

    new = serve("--workers", "1")
    assert new.call("GET", "/v1/jobs").status == 401
    new.headers = old.headers
    assert new.get("/v1/distributions") == lists["/v1/distributions"]
    tables = new.get("/v1/moment-tables")["tables"]
    assert [t["id"] for t in tables] == [t["id"] for t in lists["/v1/moment-tables"]["tables"]]
    assert new.get(f"/v1/jobs/{ended['id']}") == ended
    assert new.call("POST", "/v1/jobs", decay(name="é"), key).json["id"] == ended["id"]
    new.call("POST", f"{endless}/cancel")
    assert_decayed(new.wait(queued)["result"], 2)
    assert new.finish(decay())["id"] == new.get("/v1/jobs")["jobs"][0]["id"]
    assert new.call("PUT", "/v1/distributions/spread", UNIFORM).json["version"] == 3


def test_a_newer_store_is_refused(daemon, cluster):
    cluster.query(daemon.store, "INSERT INTO migrations VALUES (1000)")
    assert "newer version" in run("token", "list", "--store", daemon.store).stderr


@pytest.mark.parametrize("password", ["hunter2", "hunter2%zz"])
def test_a_refusal_does_not_show_the_password(cluster, password):
    address = cluster.address("absent").replace("tester", f"tester:{password}")
    done = run("token", "list", "--store", address)
    assert done.returncode != 0
    assert "hunter2" not in done.stderr
