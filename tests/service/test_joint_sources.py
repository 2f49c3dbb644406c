"""Mixtures, samples and joint generating functions, written in a job or stored."""

import pytest
from schemas import validate

SAMPLES = {"distribution": "samples", "values": [[0, 0], [1, 2], [3, 2]], "weights": [2, 1, 1]}
JOINT = {"distribution": "mgf", "expression": "exp(s1 + s1^2/2 + s1*s2 + 2*s2^2)"}
NORMAL = {"distribution": "mvn", "covariance": [1, 0, 1], "mean": [1, 0]}
POINT = {"distribution": "constant", "value": 0, "sigma": []}
MIXTURE = {
    "distribution": "mixture",
    "components": [NORMAL | {"weight": 1, "scale": 2}, POINT | {"weight": 3}],
}


def at_rest(source, names=("a", "b")):
    return {
        "dynamics": {"model": "custom", "states": names, "equations": ["0"] * len(names)},
        "state": [0] * len(names),
        "uncertainty": [{"on": names, **source}],
        "times": [1],
        "order": 1,
        "moments": 2,
        "layout": "packed",
    }


def moments(daemon, job):
    (point,) = daemon.result(job)["points"]
    return point["mean"] + point["covariance"]


@pytest.mark.parametrize(
    ("law", "expected"),
    [(SAMPLES, [1, 1, 1.5, 1, 1]), (JOINT, [1, 0, 1, 1, 4]), (MIXTURE, [0.5, 0, 1.75, 0, 1])],
)
def test_a_law_has_its_moments_written_or_stored(daemon, law, expected):
    validate(at_rest(law, ["a", "b"]), {"$ref": "job.schema.json"})
    assert moments(daemon, at_rest(law)) == pytest.approx(expected, abs=1e-12)
    assert daemon.call("PUT", "/v1/distributions/team", law).status == 201
    assert daemon.get("/v1/distributions/team")["distribution"] == law["distribution"]
    assert moments(daemon, at_rest({"use": "team"})) == pytest.approx(expected, abs=1e-12)


def test_a_component_may_be_stored_unless_its_mixture_is(daemon):
    daemon.call("PUT", "/v1/distributions/part", NORMAL | {"scale": 4})
    named = {"use": "part", "weight": 1, "scale": 0.5}
    mixture = MIXTURE | {"components": [named, MIXTURE["components"][1]]}
    assert moments(daemon, at_rest(mixture)) == moments(daemon, at_rest(MIXTURE))
    assert daemon.call("PUT", "/v1/distributions/m", mixture).json["pointer"] == "/components/0/use"


def test_one_name_takes_a_plain_list(daemon):
    job = at_rest({"distribution": "samples", "values": [1, 2, 6]}, ["a"])
    assert moments(daemon, job) == pytest.approx([3, 14 / 3])


def test_a_hundred_thousand_weighted_rows_of_six_fit(daemon):
    rows = [[i % (k + 2) for k in range(6)] for i in range(100_000)]
    law = {"distribution": "samples", "values": rows, "weights": [1] * len(rows)}
    means = [sum(column) / len(rows) for column in zip(*rows, strict=True)]
    assert moments(daemon, at_rest(law, list("abcdef")))[:6] == pytest.approx(means)


def test_faults_are_placed(daemon):
    nested = POINT
    for _ in range(5):
        nested = MIXTURE | {"components": [nested | {"weight": 1}]}
    for law, pointer in [
        (SAMPLES | {"values": [[0, 0], [1], [2, 2]]}, "/values/1"),
        (SAMPLES | {"values": [[0, 0], [1, None], [2, 2]]}, "/values/1/1"),
        (SAMPLES | {"values": []}, "/values"),
        (SAMPLES | {"weights": [1, 1]}, "/weights"),
        (MIXTURE | {"components": []}, "/components"),
        (MIXTURE | {"components": [NORMAL]}, "/components/0/weight"),
        (MIXTURE | {"components": [NORMAL | {"weight": -1}]}, "/components/0/weight"),
        (MIXTURE | {"components": [NORMAL | {"weight": 1, "on": "a"}]}, "/components/0/on"),
        (nested, "/components/0" * 4 + "/components"),
    ]:
        assert daemon.call("POST", "/v1/jobs", at_rest(law)).json["pointer"] == (
            "/uncertainty/0" + pointer
        )
        assert daemon.call("PUT", "/v1/distributions/bad", law).json["pointer"] == pointer
