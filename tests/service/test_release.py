"""What each release promised still holds. tests/release/freeze.py wrote the archives."""

import copy
import csv
import json
import os
import shlex
import subprocess
import tarfile
from pathlib import Path

import pytest
from harness import PROGRAM, Daemon, eventually, run
from samples import ANY, assert_decayed, numbers_in
from schemas import ROOT

COMPILER = shlex.split(os.environ.get("TENSORBIT_CC", "cc"))
# Relative, for a job with an `order`. The archives keep nine digits.
TOLERANCE = 1e-7
DEFAULT_ACCURACY = 1e-4
# An entry below this share of its tensor's largest is judged as if it were that large.
NOISE_SHARE = 0.01
PURE_NUMBERS = ("skewness", "excess_kurtosis")
ROUNDING = 1e-12


@pytest.fixture(params=sorted(ROOT.glob("tests/release/*.tar.xz")), ids=lambda path: path.name)
def release(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path / "release")
    return tmp_path / "release"


def assert_kept(new, old, place, tolerance=0, floor=0):
    """`new` has every field of `old`, with its value to within a relative tolerance."""
    if isinstance(old, dict):
        for key, part in old.items():
            assert key in new, f"{place}/{key}"
            largest = max(map(abs, numbers_in(part)), default=0)
            scale = 1 if key in PURE_NUMBERS else NOISE_SHARE * largest
            assert_kept(new[key], part, f"{place}/{key}", tolerance, tolerance * scale)
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for index, part in enumerate(old):
            assert_kept(new[index], part, f"{place}/{index}", tolerance, floor)
    elif old != ANY:
        assert new == pytest.approx(old, rel=tolerance, abs=floor), place


@pytest.mark.no_store
def test_the_examples_give_their_answers(release):
    for name, flags, answer in json.loads((release / "answers.json").read_text()):
        done = run("run", release / name, *flags)
        assert done.returncode == 0, done.stderr
        result, job = json.loads(done.stdout), {}
        if name.endswith(".json"):
            job = json.loads((release / name).read_text())
        tolerance = TOLERANCE if "order" in job else job.get("accuracy", DEFAULT_ACCURACY)
        if "order" not in job:
            answer |= {"order": ANY, "piece_count": ANY}
        for new, old in zip(result["points"], answer["points"], strict=True):
            for i, std in enumerate(new["std"]):
                # An accuracy bounds the mean in standard deviations, which is far stricter.
                limit = tolerance * std + ROUNDING * max(map(abs, new["mean"]))
                assert new["mean"][i] == pytest.approx(old["mean"][i], TOLERANCE, limit), name
                if std < ROUNDING:
                    old["skewness"][i] = old["excess_kurtosis"][i] = ANY
        assert_kept(result, answer, name, tolerance)


def run_c(source):
    program, library = source.with_suffix(""), Path(PROGRAM).with_name("libtensorbit.a")
    flags = ["-std=c11", "-Wall", "-Werror", f"-I{ROOT}/core/include"]
    libraries = [library, "-lerfa", "-lmpfr", "-lgmp", "-lm", "-pthread"]
    subprocess.check_call([*COMPILER, *flags, source, *libraries, "-o", program])
    return subprocess.check_output(program, text=True)


@pytest.mark.no_store
def test_the_c_program_gives_its_answer(release):
    source = release / "examples" / "library" / "decay.c"
    new, old = run_c(source).splitlines(), source.with_suffix(".txt").read_text().splitlines()
    new, old = ([float(word) for row in rows[1:] for word in row.split()] for rows in (new, old))
    assert new == pytest.approx(old, abs=1e-11)


@pytest.mark.no_store
def test_every_public_declaration_compiles_and_links(release):
    run_c(release / "interface.c")


def assert_same_reply(reply, status, text, path):
    assert reply.status == status, path
    lines = reply.text.decode().splitlines()
    if path.endswith("=csv"):
        for new, old in zip(csv.reader(lines), csv.reader(text.splitlines()), strict=True):
            assert new[: len(old)] == old
    elif path.endswith("=oem"):
        rest = iter(lines)
        for line in text.splitlines():
            assert line.startswith(("COMMENT", "CREATION_DATE")) or line in rest
    elif not text.startswith("{"):
        assert reply.text.decode() == text
    elif status < 400:
        old = json.loads(text)
        # The job that never ends uses a moment table again at each start.
        if "uses" in old and reply.json["uses"] == old["uses"] + 1:
            old["uses"] += 1
        assert_kept(reply.json, old, path, TOLERANCE if path.endswith("/evaluate") else 0)


def assert_whole(folder, store, record):
    """A job that never ends is first in the queue, so all stays as it was until it is cancelled."""
    was, daemon = json.loads(record.read_text()), Daemon(folder, ["--workers", "1"], store)
    try:
        callers = {name: copy.copy(daemon) for name in was["headers"]}
        for name, caller in callers.items():
            caller.headers = was["headers"][name]
        assert daemon.token("list").split() == was["tokens"].split()
        for (name, *request), reply in zip(was["requests"], was["replies"], strict=True):
            assert_same_reply(callers[name].call(*request), *reply, request[1])
        ann = callers["ann"]
        eventually(lambda: ann.get(was["running"])["status"] == "running")
        ann.call("POST", f"{was['running']}/cancel")
        # It needs a distribution that has since been replaced, and a stored moment table.
        result = ann.wait(was["queued"])["result"]
        assert_decayed(result, 3)
        assert result["cache"] == {"hits": 1, "misses": 0}
        ended = ann.finish(ann.get(f"{was['queued']}/request"))
        assert ended["id"] == ann.get("/v1/jobs")["jobs"][0]["id"]
    finally:
        daemon.stop()


@pytest.mark.sqlite
def test_a_sqlite_store_opens_whole(release):
    assert_whole(release, release / "store.db", release / "sqlite.json")


@pytest.mark.postgres
def test_a_sqlite_store_is_copied_whole(release, cluster):
    store = cluster.new_store()
    assert run("copy", release / "store.db", "--store", store).returncode == 0
    assert_whole(release, store, release / "sqlite.json")


@pytest.mark.postgres
def test_a_postgres_store_opens_whole(release, cluster):
    store = cluster.restore((release / "store.sql").read_text())
    assert_whole(release, store, release / "postgres.json")
