"""Named distributions and files."""

import contextlib
import signal
import sqlite3

import pytest
from harness import eventually
from samples import ENDLESS, UNIFORM, assert_decayed, decay

NAMED = {"use": "noise"}
PATH = "/v1/distributions/noise"
WIDER = {"distribution": "normal", "sigma": 3}


def test_a_job_uses_a_stored_distribution(daemon):
    refused = daemon.call("POST", "/v1/jobs", decay(source=NAMED))
    assert (refused.status, refused.json["pointer"]) == (422, "/uncertainty/0/use")
    assert daemon.call("PUT", PATH, UNIFORM).status == 201
    assert daemon.get(PATH) == UNIFORM
    twice = [{"on": "x", **NAMED, "scale": scale} for scale in (0.6, 0.8)]
    assert_decayed(daemon.result(decay(uncertainty=twice)))
    listed = daemon.get("/v1/distributions")
    assert [item["name"] for item in listed["distributions"]] == ["noise"]
    assert "truncated_normal" in [family["name"] for family in listed["families"]]


def test_a_faulty_distribution_is_not_stored(daemon):
    reply = daemon.call("PUT", PATH, {"distribution": "normal", "sigma": -1})
    assert (reply.status, reply.json["pointer"]) == (422, "/sigma")
    assert daemon.call("PUT", PATH, b"{").status == 400
    assert daemon.call("GET", PATH).status == 404


@pytest.mark.sqlite
def test_a_job_keeps_its_version_and_other_old_ones_are_dropped(single):
    running = single.start_running(ENDLESS)
    single.call("PUT", PATH, UNIFORM)
    queued = single.submit(decay(source=NAMED))
    assert single.call("PUT", PATH, WIDER).json["version"] == 2
    assert single.call("DELETE", PATH).status == 204
    assert single.call("POST", "/v1/jobs", decay(source=NAMED)).status == 422
    assert single.call("PUT", PATH, WIDER).json["version"] == 3
    single.stop(signal.SIGKILL)
    with contextlib.closing(sqlite3.connect(single.store, isolation_level=None)) as store:
        store.execute("UPDATE assets SET retired = retired - 3600000")
        single.start()
        kept = "SELECT version FROM assets JOIN asset_bodies ON asset = position ORDER BY 1"
        eventually(lambda: store.execute(kept).fetchall() == [(1,), (3,)])
    single.call("DELETE", running)
    assert_decayed(single.wait(queued)["result"])


def test_an_admin_changes_what_another_goes_on_owning(daemon):
    ann, root = daemon.client("ann"), daemon.client("root", "--admin")
    ann.call("PUT", PATH, UNIFORM)
    replaced = root.call("PUT", PATH, WIDER)
    assert (replaced.status, replaced.json["owner"]) == (200, "ann")
    assert ann.call("PUT", PATH, UNIFORM).status == 200
    assert root.call("DELETE", PATH).status == 204
    assert root.call("DELETE", PATH).status == 404
