"""Commands, flags and exit statuses."""

import json
import re

import pytest
from harness import run
from samples import FALLING, assert_decayed, decay
from schemas import OPENAPI, ROOT, validate

JOB = json.dumps(decay())


def test_run_reads_a_file_or_standard_input(tmp_path):
    (tmp_path / "job.json").write_text(JOB)
    for done in (run("run", tmp_path / "job.json"), run("run", "-", stdin=JOB)):
        assert (done.returncode, done.stderr) == (0, "")
        validate(json.loads(done.stdout), {"$ref": "result.schema.json"})
        assert_decayed(json.loads(done.stdout))


@pytest.mark.parametrize(
    ("text", "status", "mention"),
    [
        (json.dumps(FALLING), 1, "singular"),
        (json.dumps(decay(order=0)), 2, "/order"),
        ("{", 2, "malformed"),
        ("", 2, "malformed"),
    ],
)
def test_run_tells_failed_from_invalid(text, status, mention):
    done = run("run", "-", stdin=text)
    assert (done.returncode, done.stdout) == (status, "")
    assert mention in done.stderr


@pytest.mark.parametrize(
    ("arguments", "mention"),
    [
        ("", "--help"),
        ("launch", "launch"),
        ("run", "JOB"),
        ("run a.json b.json", "b.json"),
        ("run -- -absent.json", "cannot open -absent.json"),
        ("run .", "cannot read"),
        ("run - --kernel avx2", "--kernels"),
        ("run - --kernels", "needs a value"),
        ("run - --kernels=mmx", "baseline"),
        ("run - --max-body 10", "limit of 10 bytes"),
        ("run - --max-body 99999999999999G", "number of bytes"),
        ("serve --workers 0", "from 1 to"),
        ("run - --format xml", "csv"),
        ("run - --time-limit soon", "30s"),
        ("serve --allow-anonymous=perhaps", "true or false"),
        ("serve --allow-host https://team.example", "no scheme"),
        ("serve --listen 8080", "127.0.0.1:8080"),
    ],
)
def test_misuse_is_explained(arguments, mention):
    done = run(*arguments.split(), stdin=JOB)
    assert done.returncode == 2
    assert mention in done.stderr


def test_a_flag_overrides_its_variable():
    env = {"TENSORBIT_KERNELS": "mmx"}
    assert "TENSORBIT_KERNELS" in run("run", "-", stdin=JOB, env=env).stderr
    assert_decayed(json.loads(run("run", "--kernels", "baseline", "-", stdin=JOB, env=env).stdout))


def test_a_port_in_use_is_reported(daemon, tmp_path):
    done = run("serve", "--listen", f"localhost:{daemon.port}", "--store", tmp_path / "other.db")
    assert done.returncode == 1
    assert "cannot listen" in done.stderr


def test_the_version_is_that_of_the_api():
    assert run("--version").stdout == f"tensorbit {OPENAPI['info']['version']}\n"


def test_the_manual_has_every_flag_in_the_help():
    names = re.findall(r"--[a-z-]+|TENSORBIT_\w+", run("--help").stdout)
    manual = (ROOT / "docs" / "operations.md").read_text()
    assert "--listen" in names
    assert [name for name in names if name not in manual] == []


def test_a_command_has_its_own_help():
    text = run("run", "--help").stdout
    assert "--format" in text
    assert "--listen" not in text
