"""Gravity, orientation and leap-second files: storing them, and jobs that name them."""

import hashlib
import json
import math
from datetime import date

import pytest
from harness import run
from samples import ENDLESS

MU = 400000


def icgem(mu=MU):
    return (
        f"product_type gravity_field\nearth_gravity_constant {mu * 1e9}\nradius 6378000\n"
        "max_degree 2\nend_of_head\n"
        "gfc 2 0 -4.8e-4 0 1e-9 0\ngfc 2 1 0 0 0 0\ngfc 2 2 2.4e-6 -1.4e-6 3e-9 4e-9\n"
    )


SHADR = """6378, 400000, 0.01, 2, 2, 1, 0, 0
2, 0, -4.8e-4, 0, 1e-9, 0
2, 1, 0, 0, 0, 0
2, 2, 2.4e-6, -1.4e-6, 3e-9, 4e-9
"""


def orientation(ut1):
    """Days of January 2020, with the pole at rest."""
    return "".join(
        f"20 1{day:2} {58848 + day}.00 I {0:9.6f}{0:9.6f} {0:9.6f}{0:9.6f}  I{ut1:10.7f}{0:10.7f}\n"
        for day in range(1, 9)
    )


def leap_seconds():
    """The real table, and one more leap second at the end of 2029."""
    januaries = [*range(1972, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017, 2030]
    julies = [1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015]
    days = sorted([date(y, 1, 1) for y in januaries] + [date(y, 7, 1) for y in julies])
    rows = (f"{(day - date(1900, 1, 1)).days * 86400}\t{10 + i}\n" for i, day in enumerate(days))
    return "# made up\n" + "".join(rows)


def orbit(**dynamics):
    return {
        "dynamics": {"model": "earth", "gravity": {"file": "field", "degree": 0}} | dynamics,
        "epoch": "2020-01-04T00:00:00",
        "state": [7000, 0, 0, 0, 7.5, 0],
        "times": [0],
        "outputs": ["mu"],
        "order": 1,
    }


def put(daemon, name, data):
    return daemon.call("PUT", f"/v1/files/{name}", data.encode() if isinstance(data, str) else data)


def nominal(result):
    return result["points"][0]["nominal"]


@pytest.mark.parametrize(
    "data",
    [
        icgem().encode(),
        icgem().replace("\n", "\r\n").encode("utf-8-sig"),
        icgem().encode("utf-16"),
        ("by Förste\n" + icgem()).encode("latin-1"),
        SHADR.encode(),
    ],
    ids=["plain", "mark and CRLF", "UTF-16", "Latin-1", "SHADR"],
)
def test_a_field_is_kept_byte_for_byte_and_read(daemon, data):
    stored = put(daemon, "field", data).json
    assert (stored["size"], stored["sha256"]) == (len(data), hashlib.sha256(data).hexdigest())
    reply = daemon.call("GET", "/v1/files/field")
    assert (reply.text, reply.headers["ETag"]) == (data, '"1"')
    assert daemon.get("/v1/files")["files"] == [stored]
    assert daemon.call("GET", "/v1/distributions/field").status == 404
    job = orbit(gravity={"file": "field"}) | {
        "outputs": ["mu", "S_2_2"],
        "uncertainty": [{"on": "S_2_2", "distribution": "normal", "sigma": 2, "by_sigma": True}],
    }
    point = daemon.result(job)["points"][0]
    assert point["nominal"] == pytest.approx([MU, -1.4e-6])
    assert point["std"] == pytest.approx([0, 8e-9])


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("", "empty"),
        ("<html>Not found</html>", "no known kind"),
        (icgem().replace("2.4e-6", "2,4e-6"), "Line 8"),
        (orientation(0).replace("58851", "58861"), "Line 3"),
        (leap_seconds().replace("\t12\n", "\t14\n"), "Line 4"),
    ],
    ids=["empty", "page", "gravity", "orientation", "leap seconds"],
)
def test_a_faulty_file_is_refused_at_upload(daemon, data, said):
    reply = put(daemon, "faulty", data)
    assert reply.status == 422
    assert said in reply.json["detail"]
    assert daemon.get("/v1/files")["files"] == []


def test_files_are_paged_from_the_last_changed(daemon):
    for name in "abca":
        put(daemon, name, icgem())
    first = daemon.get("/v1/files?limit=2")
    rest = daemon.get(f"/v1/files?cursor={first['next_cursor']}")
    assert [item["name"] for item in first["files"] + rest["files"]] == ["a", "c", "b"]


@pytest.mark.parametrize("name", ["..", ".x", "-x", "a%20b", "a%22", "%C3%A9", "x" * 129, "a%2Fb"])
def test_an_unsafe_name_is_refused(daemon, name):
    assert put(daemon, name, icgem()).status in (404, 422)
    assert daemon.get("/v1/files")["files"] == []


def test_a_missing_file_or_one_of_another_kind_is_refused(daemon):
    missing = daemon.call("POST", "/v1/jobs", orbit()).json
    put(daemon, "field", orientation(0))
    other = daemon.call("POST", "/v1/jobs", orbit()).json
    assert missing["pointer"] == other["pointer"] == "/dynamics/gravity/file"
    assert "No file is stored" in missing["detail"]
    assert "Earth orientation" in other["detail"]


def test_ut1_turns_the_earth(daemon):
    job = orbit(gravity={"degree": 0}, orientation="eop")
    job |= {"output_frame": "ITRF", "outputs": ["x", "y"]}
    longitudes = []
    for ut1 in (0, 0.5):
        put(daemon, "eop", orientation(ut1))
        x, y = nominal(daemon.result(job))
        longitudes.append(math.atan2(y, x))
    assert longitudes[0] - longitudes[1] == pytest.approx(0.5 * 7.292115e-5, rel=1e-4)


def test_a_table_adds_a_leap_second(daemon):
    put(daemon, "leaps", leap_seconds())
    job = orbit(gravity={"degree": 0}, leap_seconds="leaps")
    job |= {"epoch": "2029-12-31T23:59:59", "times": [1, "2030-01-01T00:00:00"]}
    first, second = daemon.result(job)["points"]
    assert first["epoch"] == "2029-12-31T23:59:60.000000 UTC"
    assert second["t"] == pytest.approx(2)


def test_a_queued_job_keeps_its_version_over_a_restart(single):
    put(single, "field", icgem())
    running = single.start_running(ENDLESS)
    queued = single.submit(orbit())
    put(single, "field", icgem(2 * MU))
    single.restart()
    single.call("DELETE", running)
    assert nominal(single.wait(queued)["result"]) == [MU]
    assert nominal(single.result(orbit())) == [2 * MU]


def test_run_takes_files_from_a_folder_and_nowhere_else(tmp_path):
    inner = tmp_path / "inner"
    inner.mkdir()
    (inner / "field").write_text(icgem())
    (tmp_path / "field").write_text(icgem(2 * MU))
    job = inner / "job.json"
    job.write_text(json.dumps(orbit()))
    assert nominal(json.loads(run("run", job).stdout)) == [MU]
    assert nominal(json.loads(run("run", job, "--files", tmp_path).stdout)) == [2 * MU]
    for name in ("../field", str(tmp_path / "field"), "absent"):
        job.write_text(json.dumps(orbit(gravity={"file": name})))
        refused = run("run", job)
        assert refused.returncode == 2
        assert "--files" in refused.stderr
