"""Moment tables are computed once and shared."""

import contextlib
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
from samples import UNIFORM, assert_decayed, decay

MISS, HIT = {"hits": 0, "misses": 1}, {"hits": 1, "misses": 0}


def only_table(daemon):
    (table,) = daemon.get("/v1/moment-tables")["tables"]
    return table


def test_a_table_outlives_a_kill(daemon):
    first = daemon.result(decay())
    assert first["cache"] == MISS
    wider = {"distribution": "uniform", "lower": 3, "upper": 7}
    assert daemon.result(decay(source=wider))["cache"] == HIT
    daemon.restart(signal.SIGKILL)
    again = daemon.result(decay())
    assert (again["cache"], again["points"]) == (HIT, first["points"])
    assert only_table(daemon)["uses"] == 3


def test_a_higher_degree_replaces_and_serves_a_lower(daemon):
    daemon.result(decay(order=1))
    low = only_table(daemon)
    assert daemon.result(decay(order=3))["cache"] == MISS
    assert daemon.result(decay(order=2))["cache"] == HIT
    high = only_table(daemon)
    assert (high["id"], high["uses"]) == (low["id"], 3)
    assert high["degree"] > low["degree"]


def test_jobs_that_race_for_a_table_leave_one(daemon):
    job = decay(source={"distribution": "beta", "alpha": 2.5, "beta": 4}, order=12, moments=6)
    with ThreadPoolExecutor(8) as clients:
        results = list(clients.map(daemon.result, [job] * 8))
    assert all(result["points"] == results[0]["points"] for result in results)
    assert only_table(daemon)["uses"] == 8


def test_a_table_can_be_computed_ahead(daemon):
    normal = {"distribution": "normal", "sigma": 2}
    made = daemon.call("POST", "/v1/moment-tables", normal | {"degree": 8})
    assert (made.status, made.json["uses"]) == (201, 0)
    assert made.json["moments"] == pytest.approx([1, 0, 1, 0, 3, 0, 15, 0, 105])
    # z^3 = 3 He_1 + He_3, and He_3 has norm sqrt(6).
    assert made.json["factor"][3] == pytest.approx([0, 3, 0, 6**0.5, 0])
    assert daemon.get(made.headers["Location"]) == made.json

    found = daemon.call("POST", "/v1/moment-tables", normal | {"degree": 4})
    assert (found.status, found.json) == (200, made.json)
    assert daemon.result(decay(source=normal))["cache"] == HIT


def test_a_faulty_request_stores_nothing(daemon):
    reply = daemon.call("POST", "/v1/moment-tables", UNIFORM | {"degree": 1000})
    assert (reply.status, reply.json["pointer"]) == (422, "/degree")
    assert daemon.call("GET", "/v1/moment-tables/absent").status == 404
    assert daemon.get("/v1/moment-tables") == {"tables": [], "next_cursor": None}


@pytest.mark.sqlite
def test_a_damaged_table_is_computed_again(daemon):
    daemon.result(decay(order=3))
    path = f"/v1/moment-tables/{only_table(daemon)['id']}"
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.store)) as store, store:
        data = bytearray(store.execute("SELECT data FROM moment_tables").fetchone()[0])
        data[22] ^= 1
        store.execute("UPDATE moment_tables SET data = ?", [data])
    daemon.start()
    assert daemon.call("GET", path).status == 409
    result = daemon.result(decay())
    assert result["cache"] == MISS
    assert_decayed(result)
    daemon.restart()
    assert daemon.result(decay())["cache"] == HIT
