"""Jobs as editors, shells and MATLAB write them."""

import json
import subprocess

import pytest
from harness import ENVIRONMENT, PATIENCE, PROGRAM
from schemas import validate

NAME = "Δv \N{ROCKET}"
CLEAN = {
    "dynamics": {"model": "custom", "states": ["x"], "equations": ["-x"]},
    "state": [2],
    "uncertainty": [{"on": ["x"], "distribution": "normal", "sigma": 0.5}],
    "times": [1],
    "outputs": [{"name": NAME, "expression": "3*x"}],
    "include": ["map"],
}
TEXT = json.dumps(CLEAN, indent=1, ensure_ascii=False)
PLANE = {"dynamics": {"model": "custom", "states": ["x", "y"], "equations": ["0", "0"]}}


def run_bytes(body):
    command = [PROGRAM, "run", "-"]
    return subprocess.run(
        command, input=body, env=ENVIRONMENT, capture_output=True, timeout=PATIENCE
    )


def answer(body):
    if isinstance(body, dict):
        validate(body, {"$ref": "job.schema.json"})
        body = json.dumps(body).encode()
    done = run_bytes(body)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    return result["outputs"], result["points"]


def refusal(body):
    done = run_bytes(body if isinstance(body, bytes) else body.encode())
    assert done.returncode == 2
    return done.stderr.decode(errors="replace")


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["bare", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_gives_the_clean_result(mark, encoding):
    body = (mark + TEXT.replace("\n", "\r\n") + "\r\n\0").encode(encoding) + b"\x1a"
    assert answer(body) == answer(CLEAN)


def source(**fields):
    return {"uncertainty": {"on": "x", **fields}}


@pytest.mark.parametrize(
    "changes",
    [
        {"dynamics": {"model": "Custom", "states": "x", "equations": "-x", "define": []}},
        {"state": 2, "times": 1, "include": "map", "outputs": CLEAN["outputs"][0]},
        {"state": [[2]], "times": [[1]]},
        {"parameters": [], "event": [], "verify": [], "name": [], "order": [], "expand_in": []},
        source(distribution="Normal", sigma=0.5),
        source(distribution="GAUSSIAN", sigma=0.5, mean=[], half_width=[], use=[]),
        source(distribution="Multivariate Normal", covariance=0.25),
        source(distribution="mvn", covariance=[[0.25]], mean=0),
    ],
)
def test_loose_shapes_and_names_give_the_clean_result(changes):
    assert answer(CLEAN | changes) == answer(CLEAN)


@pytest.mark.parametrize("covariance", [[[4], [1], [9]], [4, [1, 9]], [[4], [1, 9]], [4, 1, 9]])
@pytest.mark.parametrize("state", [[[5], [6]], [[5, 6]]])
def test_vectors_may_be_rows_or_columns(covariance, state):
    joint = {"on": ["x", "y"], "distribution": "mvn", "covariance": covariance, "mean": state}
    _, points = answer(PLANE | {"state": state, "times": state, "uncertainty": joint})
    assert [point["t"] for point in points] == [5, 6]
    assert points[0]["mean"] == pytest.approx([10, 12])
    assert points[0]["covariance"] == [pytest.approx([4, 1]), pytest.approx([1, 9])]


@pytest.mark.parametrize(
    ("written", "column", "cause"),
    [
        ("NaN}", 11, "NaN"),
        ("-Infinity}", 11, "infinity"),
        ("0,5}", 12, "decimal comma"),
        ("[0,05]}", 13, "decimal comma"),
        ("1,}", 12, "trailing comma"),
        ("[1, ]}", 13, "trailing comma"),
        ("1 // one\n}", 13, "comments"),
        ("\u201ca\u201d}", 11, "smart"),
        ("'a'}", 11, "single quotes"),
        ("\u22121}", 11, "minus"),
        ("True}", 11, "lower case"),
        (".5}", 11, "digit"),
        ("1, order: 2}", 14, "no quotes"),
        ('1, "start": 2}', 20, "duplicate"),
        ("1\0}", 12, "NUL"),
        ('"\\u0000"}', 18, "Remove the NUL"),
        ("1}\t```", 14, "Markdown"),
        ("[" * 32, 42, "more than 32 deep"),
    ],
)
def test_a_mistake_is_named_and_placed(written, column, cause):
    message = refusal('{"name": "é // NaN, ]",\r\n "start": ' + written)
    assert f"line 2, column {column}:" in message
    assert cause in message


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"name": "café"}'.encode("cp1252"), "column 14: the byte 0xE9 is not UTF-8"),
        (b'{"name": "\xc0\x80"}', "0xC0"),
        (b'{"name": "\xed\xa0\x80"}', "0xED"),
        (TEXT.encode("utf-16") + b"}", "UTF-16"),
        ('"'.encode("utf-16-le") + b'\x00\xd8"\x00', "UTF-16"),
    ],
)
def test_undecodable_text_is_not_guessed_at(body, cause):
    assert cause in refusal(body)


@pytest.mark.parametrize(
    ("changes", "place", "cause"),
    [
        ({"state": [None]}, "/state/0", "NaN"),
        ({"start": "1.5"}, "/start", "Remove the quotes"),
        ({"start": "N/A"}, "/start", '"N/A"'),
        ({"times": "1,5"}, "/times", "decimal point"),
        ({"state": [2, 5]}, "/state", "decimal comma"),
        ({"uncertainty": ["@{on=x}"]}, "/uncertainty/0", "-Depth"),
        ({"time_limit": 0}, "/time_limit", "above zero"),
        ({"verify": {"samples": 10**10 + 1}}, "/verify/samples", "to 10000000000,"),
        (source(distribution="normal", sigma=-1), "/uncertainty/sigma", "sigma"),
        (source(distribution="normal", sigma=[]), "/uncertainty/sigma", "empty"),
        (source(use="thrust"), "/uncertainty/use", "daemon"),
    ],
)
def test_a_wrong_value_is_explained(changes, place, cause):
    message = refusal(json.dumps(CLEAN | changes))
    assert f"invalid at {place}:" in message
    assert cause in message


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"times": [0] * 1_250_000}, "1250000"),
        ({"times": [{}] * 312_500}, "1250000"),
        ({"expand_in": ["x"] * 10_001}, "10000"),
        ({"parameters": {f"p{i}": 0 for i in range(10_001)}}, "10000"),
    ],
)
def test_a_huge_job_is_told_the_limit(changes, limit):
    message = refusal(json.dumps(CLEAN | changes))
    assert "too_large" in message
    assert limit in message
