"""An OPM goes in, and an OEM comes out. oem_readers.py gives the same to other people's readers."""

import json
from xml.etree import ElementTree

import pytest
from harness import run
from samples import TWO_BODY
from schemas import ROOT

STATES = ["x", "y", "z", "vx", "vy", "vz"]
JOB = {
    "dynamics": {"model": "earth", "gravity": {"degree": 0}},
    "opm": (ROOT / "examples" / "orbit.opm").read_text(),
    "times": [0, 2000, 4000],
    "order": 2,
    "moments": 2,
}
AT_EVENT = {key: value for key, value in JOB.items() if key != "times"} | {
    "event": {"expression": "x", "until": 3000}
}


def write(job, form):
    done = run("run", "-", "--format", form, stdin=json.dumps(job))
    assert done.returncode == 0, done.stderr
    return done.stdout


def numbers_of(points, which):
    """The states, then the covariances' lower triangles, to the 16 digits of an OEM."""
    states = [value for point in points for value in point[which]]
    triangles = [v for p in points for i, row in enumerate(p["covariance"]) for v in row[: i + 1]]
    return pytest.approx(states + triangles, rel=1e-15, abs=0)


def kvn_data(text):
    """The states' epochs, and every number."""
    lines = text.partition("META_STOP")[2].splitlines()
    words = [word for line in lines if not line[:1].isalpha() for word in line.split()]
    return [word for word in words if "T" in word], [float(w) for w in words if "T" not in w]


def xml_data(text):
    data = ElementTree.fromstring(text).find("body/segment/data")
    numbers = [
        float(e.text) for block in data for e in block if e.tag[0] != "E" and "V" not in e.tag
    ]
    return [epoch.text for epoch in data.findall("stateVector/EPOCH")], numbers


@pytest.mark.parametrize(
    ("form", "which", "read"),
    [
        ("oem", "mean", kvn_data),
        ("oem-xml", "mean", xml_data),
        ("oem-nominal", "nominal", kvn_data),
        ("oem-nominal-xml", "nominal", xml_data),
    ],
)
def test_an_oem_holds_the_result_and_says_which_states(daemon, form, which, read):
    ended = daemon.finish(JOB)
    reply = daemon.call("GET", f"/v1/jobs/{ended['id']}/result?format={form}")
    assert reply.status == 200
    assert ("xml" in reply.headers["Content-Type"]) == ("xml" in form)
    epochs, numbers = read(reply.text.decode())
    assert epochs == [f"2026-03-01T{time}.000000" for time in ("12:00:00", "12:33:20", "13:06:40")]
    assert numbers == numbers_of(ended["result"]["points"], which)
    assert f"States are the {which}".encode() in reply.text


def test_the_order_and_layout_of_outputs_do_not_matter():
    epochs, numbers = kvn_data(write(JOB, "oem"))
    other = JOB | {"outputs": ["vz", "a", *STATES[:5]], "layout": "packed"}
    assert kvn_data(write(other, "oem")) == (epochs, pytest.approx(numbers, rel=1e-6, abs=1e-16))


def test_backward_times_come_out_ascending():
    job = JOB | {"times": [-60, -120]}
    epochs, numbers = kvn_data(write(job, "oem"))
    assert epochs == ["2026-03-01T11:58:00.000000", "2026-03-01T11:59:00.000000"]
    assert numbers == numbers_of(json.loads(write(job, "json"))["points"][::-1], "mean")


def test_names_stay_text():
    job = JOB | {"object": {"name": "é <b>&\nMETA_STOP", "id": "9" * 250}}
    lines = write(job, "oem").splitlines()
    assert "OBJECT_NAME = ? <b>& META_STOP" in lines
    assert max(map(len, lines)) <= 254
    root = ElementTree.fromstring(write(job, "oem-xml"))
    assert root.findtext(".//OBJECT_NAME") == "é <b>& META_STOP"


@pytest.mark.parametrize(
    ("job", "remedy"),
    [
        (TWO_BODY, "earth"),
        (JOB | {"outputs": STATES[:3]}, "outputs"),
        (JOB | {"output_frame": "RTN"}, "output_frame"),
        (AT_EVENT, "event"),
        (AT_EVENT | {"outputs": ["x", "y", "z", "vx", "vy", "vz"]}, "event"),
    ],
)
def test_a_result_that_is_no_ephemeris_is_refused(daemon, job, remedy):
    reply = daemon.call("GET", f"/v1/jobs/{daemon.finish(job)['id']}/result?format=oem")
    assert reply.status == 422
    assert remedy in reply.json["detail"]
