"""What `tensorbit run` shows: formats, progress and the time limit."""

import contextlib
import csv
import json
import math
import os
import pty
import re
import subprocess

import pytest
from harness import ENVIRONMENT, PATIENCE, PROGRAM, run
from samples import TWO_BODY

DECAY = {
    "dynamics": {"model": "custom", "states": ["x", "c"], "equations": ["-x", "0"]},
    "state": [2, 7],
    "uncertainty": [{"on": "x", "distribution": "uniform", "half_width": 0.3}],
    "times": [1, 2],
    "order": 4,
}
DIVERGING = DECAY | {
    "state": [0.31, 7],
    "uncertainty": [{"on": "x", "distribution": "normal", "sigma": 1}],
    "outputs": [{"name": "y", "expression": "1/(0.01 + x^2)"}],
}
ENDLESS = TWO_BODY | {"verify": {"samples": 10**10}}


def shown(job, form):
    done = run("run", "-", "--format", form, stdin=json.dumps(job))
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("layout", ["dense", "packed"])
def test_csv_holds_the_exact_numbers(layout):
    job = TWO_BODY | {"times": [1, 2], "order": 2, "verify": {"samples": 50}}
    result = json.loads(shown(job, "json"))
    rows = csv.DictReader(shown(job | {"layout": layout}, "csv").splitlines())
    for row, point in zip(rows, result["points"], strict=True):
        assert None not in [*row, *row.values()]
        assert float(row["t"]) == point["t"]
        for i, name in enumerate(result["outputs"]):
            for field in ("nominal", "mean", "std", "skewness", "excess_kurtosis"):
                cell = row[f"{field}_{name}"]
                assert (float(cell) if cell else None) == point[field][i]
            assert float(row[f"sampled_mean_{name}"]) == point["monte_carlo"]["mean"][i]
            for j, other in enumerate(result["outputs"][i:], i):
                assert float(row[f"covariance_{name}_{other}"]) == point["covariance"][i][j]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_name_becomes_a_formula(separator):
    names = ["=1+1", 'a",=2', "b; @c;", "d\n-3", "e\t+4", 'f;"=5']
    job = DECAY | {"outputs": [{"name": name, "expression": "x"} for name in names], "moments": 2}
    lines = shown(job, "csv").splitlines()
    assert len(lines) == 3
    assert len({len(row) for row in csv.reader(lines)}) == 1
    for cell in next(csv.reader(lines, delimiter=separator)):
        assert not cell.lstrip(' "').startswith(tuple("=+-@"))


def test_the_table_shows_moments_and_their_checks():
    table = shown(DECAY | {"verify": {"samples": 100}}, "table")
    assert re.findall(r"^t = (.*)", table, re.M) == ["1", "2"]
    x, c = (re.search(rf"^  {name} (.*)", table, re.M)[1].split() for name in "xc")
    expected = [2 / math.e, 2 / math.e, 0.3 / math.sqrt(3) / math.e, 0, -1.2]
    assert [float(cell) for cell in x] == pytest.approx(expected, rel=1e-5)
    assert c == ["7", "7", "0", "-", "-"]
    for words in ("margin", "Monte Carlo: samples 100,", "relative error"):
        assert table.count(words) == 2
    assert max(map(len, table.splitlines())) <= 80


def test_no_format_hides_a_warning():
    assert "warning outside_convergence: " in shown(DIVERGING, "table")
    codes = shown(DIVERGING, "csv").splitlines()[1].rpartition(",")[2]
    assert sorted(codes.split()) == ["low_accuracy", "outside_convergence"]


def test_both_formats_show_error_probabilities_and_quantiles():
    conditions = [{"name": 'a,"=b', "condition": "x > 0.7"}, {"name": "n", "condition": "x < 0"}]
    job = DECAY | {"times": [1], "probabilities": conditions, "quantiles": [0.1, 0.75]}
    (point,) = json.loads(shown(job, "json"))["points"]
    (row,) = csv.DictReader(shown(job, "csv").splitlines())
    assert None not in [*row, *row.values()]
    likely = point["probabilities"]['a,"=b']
    cells = [float(row[f"{word}_a,\"'=b"]) for word in ("probability", "low", "high")]
    assert cells == [likely["estimate"], *likely["interval"]]
    assert float(row["quantile_0.75_x"]) == point["quantiles"][0][1]
    assert float(row["error_covariance"]) == point["error"]["covariance"]
    table = shown(job, "table")
    assert "estimated error: mean" in table
    assert f'P(a,"=b) = {likely["estimate"]:.4g}, 99% within' in table
    levels, x, _ = (line.split() for line in table.partition("quantiles\n")[2].splitlines()[:3])
    assert levels == ["level", "0.1", "0.75"]
    assert [float(cell) for cell in x[1:]] == pytest.approx(point["quantiles"][0])


@pytest.mark.parametrize("layout", ["dense", "packed"])
def test_a_stored_result_gives_the_same_csv(daemon, layout):
    outputs = [*DIVERGING["outputs"], "c", {"name": '\\"]},\n', "expression": "x*c"}]
    job = DIVERGING | {"outputs": outputs, "layout": layout, "verify": {"samples": 50}}
    job |= {"probabilities": [{"name": "[", "condition": "y > 1"}], "quantiles": [0.1, 0.75]}
    reply = daemon.call("GET", f"/v1/jobs/{daemon.finish(job)['id']}/result?format=csv")
    assert reply.text.decode() == shown(job, "csv")


def test_a_name_cannot_drive_the_terminal():
    table = shown(DECAY | {"outputs": [{"name": "a\x1b[2J\x9bb", "expression": "x"}]}, "table")
    assert "a [2J b" in table


@pytest.mark.parametrize(("own", "flag"), [(0.3, 1000), (1000, 0.3)])
def test_the_lower_time_limit_ends_a_run(own, flag):
    done = run("run", "-", "--time-limit", flag, stdin=json.dumps(ENDLESS | {"time_limit": own}))
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("tensorbit: time_limit")
    assert "0.3 s" in done.stderr


def test_a_terminal_gets_a_bar_that_is_erased():
    ours, theirs = pty.openpty()
    job = json.dumps(ENDLESS | {"time_limit": 0.4}).encode()
    command = [PROGRAM, "run", "-"]
    subprocess.run(command, input=job, stderr=theirs, env=ENVIRONMENT, timeout=PATIENCE)
    os.close(theirs)
    screen = b""
    with contextlib.suppress(OSError):
        while block := os.read(ours, 4096):
            screen += block
    os.close(ours)
    assert re.match(rb"(\r\[[#.]{30}\] +\d+% +\d+ s)+\r +\rtensorbit: time_limit", screen)
