"""Jobs of the models earth and small_body, and bare OPMs."""

import json
import math

import pytest
from harness import run
from samples import TWO_BODY
from schemas import validate

MU, RADIUS = 398600.4415, 7000
SPEED = math.sqrt(MU / RADIUS)
CIRCLE = {
    "dynamics": {"model": "earth", "gravity": {"degree": 0}},
    "epoch": "2016-12-31T23:59:59",
    "state": [RADIUS, 0, 0, 0, SPEED, 0],
    "parameters": {"mu": MU},
    "times": [0],
    "order": 1,
}
OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2020-01-01T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = PROBE "A"
OBJECT_ID = 2020-001A
CENTER_NAME = EARTH
REF_FRAME = EME2000
TIME_SYSTEM = TAI
EPOCH = 2020-01-01T00:00:00
X = 7000
Y = 0
Z = 0
X_DOT = 0
Y_DOT = 7.5
Z_DOT = 1
"""
BURN = {"time": 5, "delta_v": [0, 0.1, 0]}
TERM = {"n": 2, "m": 0, "c": -0.1}
NORMAL = {"on": "x", "distribution": "normal", "sigma": 1}


def without(job, *fields):
    return {key: value for key, value in job.items() if key not in fields}


def small_body(**gravity):
    return without(CIRCLE, "epoch") | {"dynamics": {"model": "small_body", "gravity": gravity}}


def result(daemon, job):
    validate(job, {"$ref": "job.schema.json"})
    return daemon.result(job)


def test_dates_go_in_and_come_out_across_a_leap_second(daemon):
    times = [1, "2017-001T00:00:00Z", "2017-01-01T00:00:40 TAI"]
    answer = result(daemon, CIRCLE | {"times": times, "object": {"name": "A"}})
    assert [point["t"] for point in answer["points"]] == pytest.approx([1, 2, 5])
    assert answer["points"][0]["epoch"] == "2016-12-31T23:59:60.000000 UTC"
    assert answer["orbit"] == {
        "centre": "EARTH",
        "frame": "GCRF",
        "time_scale": "UTC",
        "epoch": "2016-12-31T23:59:59.000000 UTC",
        "object": {"name": "A"},
    }


def test_an_event_is_dated_at_its_crossing(daemon):
    event = {"expression": "x", "until": "2020-01-01T01:00:00 TT"}
    job = without(CIRCLE, "times") | {"epoch": "2020-01-01T00:00:00 TT", "event": event}
    minutes, seconds = divmod(math.pi / 2 * RADIUS / SPEED, 60)
    epoch = result(daemon, job)["points"][0]["epoch"]
    assert epoch.startswith(f"2020-01-01T00:{minutes:.0f}:")
    assert (float(epoch[17:26]), epoch[27:]) == (pytest.approx(seconds, abs=1e-5), "TT")


def test_elements_and_a_source_in_its_own_frame(daemon):
    elements = {"a": RADIUS, "e": 0, "i": 0, "raan": 0, "argp": 0, "true_anomaly": 90}
    job = without(CIRCLE, "state") | {"elements": elements}
    point = result(daemon, job | {"uncertainty": [NORMAL | {"frame": "rsw"}]})["points"][0]
    assert point["nominal"] == pytest.approx([0, RADIUS, 0, -SPEED, 0, 0], abs=1e-9)
    assert point["std"] == pytest.approx([0, 1, 0, 0, 0, 0], abs=1e-9)


def test_a_dated_impulse_raises_the_orbit(daemon):
    burn = BURN | {"time": "2017-01-01T00:05:00", "frame": "RTN"}
    job = CIRCLE | {"manoeuvres": [burn], "times": [301, 303], "outputs": ["a"]}
    raised = 1 / (2 / RADIUS - (SPEED + 0.1) ** 2 / MU)
    axes = [point["nominal"][0] for point in result(daemon, job)["points"]]
    assert axes == pytest.approx([RADIUS, raised], rel=1e-9)


def test_an_inline_field_is_the_j2_model(daemon):
    job = small_body(radius=6000, coefficients=[{"n": 2, "m": 0, "c": -0.01 / math.sqrt(5)}])
    job |= {"state": [RADIUS, 0, 0, 0, 6, 4], "times": [3000], "parameters": {"mu": MU, "spin": 1}}
    plain = job | {
        "dynamics": {"model": "j2"},
        "parameters": {"mu": MU, "j2": 0.01, "radius": 6000},
    }
    answer = result(daemon, job)
    point = answer["points"][0]
    assert point["nominal"] == pytest.approx(daemon.result(plain)["points"][0]["nominal"], rel=1e-8)
    assert answer["orbit"] == {"centre": "SMALL_BODY", "frame": "INERTIAL"}
    assert "epoch" not in point


FROM_OPM = without(CIRCLE, "epoch", "state") | {"opm": OPM}
REFUSALS = {
    "/epoch": without(CIRCLE, "epoch"),
    "/times/1": CIRCLE | {"times": [0, "2017-02-30T00:00:00"]},
    "/times/0": small_body() | {"times": ["2017-01-01T00:00:00"]},
    "/output_frame": CIRCLE | {"output_frame": "ITFR"},
    "/frame": TWO_BODY | {"frame": "GCRF"},
    "/uncertainty/0/frame": TWO_BODY | {"uncertainty": [NORMAL | {"frame": "RTN"}]},
    "/dynamics/forces": small_body() | {"dynamics": {"model": "small_body", "forces": ["drag"]}},
    "/dynamics/gravity/radius": small_body(coefficients=[TERM]),
    "/dynamics/gravity/coefficients/1": small_body(radius=1, coefficients=[TERM, TERM]),
    "/dynamics/gravity/coefficients/0/m": small_body(radius=1, coefficients=[TERM | {"m": 3}]),
    "/manoeuvres/0/delta_v": CIRCLE | {"manoeuvres": [BURN | {"delta_v": [1, 2]}]},
    "/state": FROM_OPM | {"state": CIRCLE["state"]},
    "/elements": FROM_OPM | {"state": [], "elements": {"a": RADIUS}},
    "/opm": FROM_OPM | {"opm": OPM.replace("EARTH", "MARS")},
}


@pytest.mark.parametrize("pointer", REFUSALS)
def test_a_refusal_points_at_its_field(daemon, pointer):
    reply = daemon.call("POST", "/v1/jobs", REFUSALS[pointer])
    assert (reply.status, reply.json["pointer"]) == (422, pointer)


def test_a_fault_in_what_an_opm_stands_for_points_at_the_opm(daemon):
    names = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    rows = "".join(f"C{a}_{b} = -1\n" for i, a in enumerate(names) for b in names[: i + 1])
    reply = daemon.call("POST", "/v1/jobs", FROM_OPM | {"opm": OPM + rows})
    assert (reply.status, reply.json["pointer"]) == (422, "/opm")


def test_a_job_overrides_and_adds_to_its_opm(daemon):
    names = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    triangle = {f"C{a}_{b}": 1e-6 * (a == b) for i, a in enumerate(names) for b in names[: i + 1]}
    burn = {"EPOCH_IGNITION": "2020-01-01T00:00:09", "DURATION": 0, "DELTA_MASS": -1}
    burn |= {"REF_FRAME": "RTN", "DV_1": 0.1, "DV_2": 0, "DV_3": 0}
    rows = {"MASS": 1, "DRAG_AREA": 2} | triangle | {f"MAN_{k}": v for k, v in burn.items()}
    own = {"parameters": {"mass": 7}, "object": {"id": "B"}, "times": [20]}
    own |= {"uncertainty": [NORMAL], "manoeuvres": [BURN], "outputs": ["x", "mass", "drag_area"]}
    joint = {"on": ["x", "y", "z", "vx", "vy", "vz"], "distribution": "multivariate_normal"}
    spelt_out = {
        "epoch": "2020-01-01T00:00:00 TAI",
        "frame": "EME2000",
        "state": [7000, 0, 0, 0, 7.5, 1],
        "parameters": {"mass": 7, "drag_area": 2},
        "object": {"name": 'PROBE "A"', "id": "B"},
        "uncertainty": [NORMAL, joint | {"covariance": [*triangle.values()]}],
        "manoeuvres": [BURN, {"time": 9, "delta_v": [0.1, 0, 0], "delta_mass": -1, "frame": "RTN"}],
    }
    message = OPM + "".join(f"{key} = {value}\n" for key, value in rows.items())
    merged = result(daemon, FROM_OPM | own | {"opm": message})
    expected = result(daemon, CIRCLE | own | spelt_out)
    assert merged["orbit"] == expected["orbit"]
    for key in ("mean", "std"):
        assert merged["points"][0][key] == pytest.approx(expected["points"][0][key], rel=1e-12)


def test_a_bare_opm_runs_the_same_both_ways(daemon):
    path = "/v1/jobs?span=25min&step=10m&wait=60"
    job = daemon.call("POST", path, OPM.encode("utf-16")).json
    answer = json.loads(run("run", "-", "--span", "1500", "--step", "600s", stdin=OPM).stdout)
    assert job["result"]["points"] == answer["points"]
    assert [point["t"] for point in answer["points"]] == [0, 600, 1200, 1500]
    assert answer["points"][0]["nominal"] == pytest.approx([7000, 0, 0, 0, 7.5, 1], abs=1e-9)
    assert answer["orbit"]["object"] == {"name": 'PROBE "A"', "id": "2020-001A"}
    assert daemon.get(f"/v1/jobs/{job['id']}/request")["opm"] == OPM


def test_a_bare_opm_gets_the_forces_that_it_has_values_for(daemon):
    message = OPM + "MASS = 100\nDRAG_AREA = 2\nDRAG_COEFF = 2.2\n"
    job = daemon.call("POST", "/v1/jobs?span=-1m", message.encode()).json
    request = daemon.get(f"/v1/jobs/{job['id']}/request")
    assert (request["dynamics"]["forces"], request["times"]) == (["drag"], [0, -60])


@pytest.mark.parametrize("query", ["", "?span=soon", "?span=1d&step=0", "?span=9d&step=1ms"])
def test_a_bare_opm_needs_a_sound_schedule(daemon, query):
    assert daemon.call("POST", f"/v1/jobs{query}", OPM.encode()).status == 422


def test_a_json_job_takes_no_span(daemon):
    assert daemon.call("POST", "/v1/jobs?span=1d", CIRCLE).status == 422


def test_the_listed_needs_and_defaults_are_the_models_own(daemon):
    models = {model["name"]: model for model in daemon.get("/v1/models")["models"]}
    jobs = {
        "earth": CIRCLE | {"dynamics": {"model": "earth", "forces": ["drag", "radiation"]}},
        "small_body": small_body(radius=1, coefficients=[TERM]),
    }
    for name, job in jobs.items():
        needs, defaults = models[name]["needs"], models[name]["defaults"]
        parameters = {need: 1 for part in needs.values() for need in part}
        answer = result(daemon, job | {"parameters": parameters, "outputs": list(defaults)})
        assert answer["points"][0]["nominal"] == list(defaults.values())
