"""Tokens, and what each holder may see and change."""

import re

import pytest
from harness import PATIENCE, run
from samples import ENDLESS, UNIFORM, decay
from schemas import OPENAPI
from test_files import icgem

OPERATIONS = [
    (method.upper(), template, operation)
    for template, item in OPENAPI["paths"].items()
    for method, operation in item.items()
    if method != "parameters"
]
OPEN = {"/healthz", "/readyz", "/metrics", "/openapi.json", "/{name}.schema.json"}
OPEN |= {"/", "/page/{name}"}


def test_every_route_refuses_a_missing_unknown_or_revoked_token(daemon):
    ann = daemon.client("ann", "--admin")
    job = ann.finish(decay())["id"]
    daemon.token("revoke", "ann")
    wrong = [
        {},
        ann.headers,
        *({"Authorization": v} for v in ("Bearer ", "Bearer x", "Basic eDp5")),
    ]
    for method, template, operation in OPERATIONS:
        assert (operation.get("security") == []) == (template in OPEN)
        name = "style.css" if template.startswith("/page/") else "job"
        for headers in wrong:
            reply = daemon.call(method, template.format(id=job, name=name), headers=headers)
            assert reply.status == (200 if template in OPEN else 401), (method, template)


def test_every_route_to_a_record_refuses_a_foreign_token(single):
    ann, bob = single.client("ann"), single.client("bob")
    jobs = [ann.finish(decay())["id"], ann.get(ann.start_running(ENDLESS))["id"]]
    bodies = {"distributions": UNIFORM, "files": icgem()}
    for kind, body in bodies.items():
        assert ann.call("PUT", f"/v1/{kind}/mine", body).status == 201
    for method, template, _ in OPERATIONS:
        if template.startswith("/v1/jobs/"):
            for job in jobs:
                assert bob.call(method, template.format(id=job)).status == 404
        elif template.startswith("/v1/") and template.endswith("/{name}"):
            reply = bob.call(method, template.format(name="mine"), bodies[template.split("/")[2]])
            assert reply.status == (200 if method == "GET" else 403)
    assert bob.call("GET", f"/v1/jobs/{jobs[1]}?wait={PATIENCE}").status == 404
    assert [job["status"] for job in ann.get("/v1/jobs")["jobs"]] == ["running", "succeeded"]


def test_lists_hold_ones_own_jobs_and_an_admins_hold_all(daemon):
    daemon.finish(decay(name="n"))
    ann, bob, root = daemon.client("ann"), daemon.client("bob"), daemon.client("root", "--admin")
    job = ann.finish(decay(name="n"))
    bob.finish(decay(name="n"))
    for query in ("", "name=n", "status=succeeded", "name=n&status=succeeded"):
        for client, owners in ((ann, ["ann"]), (root, ["bob", "ann", None])):
            assert [job["owner"] for job in client.get(f"/v1/jobs?{query}")["jobs"]] == owners
    assert root.get(f"/v1/jobs/{job['id']}") == job
    assert root.call("DELETE", f"/v1/jobs/{job['id']}").status == 204
    assert bob.get("/v1/moment-tables")["tables"]


def test_revoking_the_last_token_does_not_open_the_daemon(daemon):
    assert daemon.call("GET", "/v1/jobs").status == 200
    daemon.token("add", "ann")
    daemon.token("revoke", "ann")
    daemon.restart()
    assert daemon.call("GET", "/v1/jobs").status == 401


def test_a_new_token_of_the_same_name_owns_the_old_jobs(daemon):
    old = daemon.client("ann", "--admin")
    job = old.finish(decay())
    assert run("token", "add", "ann", "--store", daemon.store).returncode == 1
    daemon.token("revoke", "ann")
    assert daemon.client("ann").get(f"/v1/jobs/{job['id']}") == job
    assert old.call("GET", "/v1/jobs").status == 401
    assert re.search(r"^ann +user +\S+Z +-$", daemon.token("list"), re.MULTILINE)


@pytest.mark.sqlite
def test_a_token_is_neither_stored_nor_logged(daemon, tmp_path):
    ann = daemon.client("ann")
    ann.finish(decay())
    token = ann.headers["Authorization"].split()[1]
    assert re.fullmatch(r"tb_[\w-]{43}", token)
    assert token not in daemon.token("list")
    for path in tmp_path.iterdir():
        assert token[3:].encode() not in path.read_bytes()


@pytest.mark.parametrize(
    "words", [["add"], ["list", "x"], ["make", "x"], ["add", ""], ["add", "a b"], ["add", "x" * 65]]
)
def test_a_faulty_token_command_touches_nothing(tmp_path, words):
    assert run("token", *words, "--store", tmp_path / "store.db").returncode == 2
    assert not list(tmp_path.iterdir())
