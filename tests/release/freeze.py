"""Records a release for tests/service/test_release.py: two stores that it wrote, its examples with
their answers, and its C interface. docs/development.md says when and how to run it."""

import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from cluster import running_cluster
from harness import PATIENCE, PROGRAM, Daemon, run
from samples import ANY, ENDLESS, FALLING, UNIFORM, decay, numbers_in

CHECKOUT = Path(PROGRAM).parents[1]
# To keep the archive small, a field of an answer keeps about this many numbers, and their digits.
KEPT_NUMBERS, KEPT_DIGITS = 6, 9
# These describe a run and are not its answer, so only their fields are kept.
DIAGNOSTICS = {"cache", "convergence", "error", "timing", "version", "warnings"}
AS_TEXT = "-cbytea_output%3Descape"  # results then compress with their copies in the other store
NOISE = "/v1/distributions/noise"
FIELD = "earth_gravity_constant 3.986e14\nradius 6378137\nmax_degree 2\nend_of_head\n" + "".join(
    f"gfc 2 {order} {c} 0\n" for order, c in enumerate([-4.84e-4, 0, 2.4e-6])
)
LAPLACE = {"distribution": "laplace", "sigma": 0.01}
SQUARE = decay(source=LAPLACE, outputs=[{"name": "y", "expression": "x^2"}], order=2, moments=2)
WAVE = {"outputs": [{"name": "y", "expression": "sin(60*x)"}], "accuracy": 1e-2, "moments": 2}
JOINT = {"on": ["x", "k"], "distribution": "mgf", "expression": "(1 - s1 - s2)^-2", "scale": 0.01}
JOBS = {
    "rebuilt": SQUARE,
    "map": SQUARE | {"include": ["map"]},
    "pieces": decay(order=[], include=["map"], **WAVE),
    "joint": SQUARE | {"parameters": {"k": 1}, "uncertainty": [JOINT]},
    "stored": decay(source={"use": "noise"}),
    "opm": {
        "dynamics": {"model": "earth", "gravity": {"file": "field.gfc", "degree": 2}},
        "opm": (CHECKOUT / "examples" / "orbit.opm").read_text(),
        "times": [600],
        "order": 1,
        "moments": 2,
        "layout": "packed",
    },
}


def fill_store(daemon):
    """Returns the tokens, each request that reads the store back with its reply, and some paths."""
    ann, bob, gone = (daemon.client(name) for name in ("ann", "bob", "gone"))
    callers = {"ann": ann, "bob": bob, "gone": gone, "root": daemon.client("root", "--admin")}
    daemon.token("revoke", "gone")
    ann.call("PUT", NOISE, UNIFORM)
    ann.call("PUT", "/v1/files/field.gfc", FIELD)
    requests = [("bob", "DELETE", NOISE), ("gone", "GET", "/v1/jobs"), ("bob", "GET", "/v1/jobs")]
    for name, job in JOBS.items():
        submission = ("POST", f"/v1/jobs?wait={PATIENCE}", job, {"Idempotency-Key": name})
        ended = ann.call(*submission).json
        assert (ended["result"]["piece_count"] > 1) == (name == "pieces")
        path = f"/v1/jobs/{ended['id']}"
        rows = {"deviations": [{"x": -0.3}, {"x": 0.01}, {"x": 0.4}]}
        forms = ["json", "csv", "oem"] if name == "opm" else ["json", "csv"]
        requests += [("ann", *submission), ("bob", "GET", path), ("ann", "GET", f"{path}/request")]
        requests += [("ann", "GET", f"{path}/result?format={form}") for form in forms]
        requests.append(("ann", "POST", f"{path}/evaluate", rows))
    failed = f"/v1/jobs/{bob.finish(FALLING)['id']}"
    running = ann.start_running(ENDLESS)
    cancelled, queued = ann.submit(decay()), ann.submit(decay(3, source={"use": "noise"}))
    ann.call("POST", f"{cancelled}/cancel")
    ann.call("PUT", NOISE, LAPLACE)
    listed = ann.get("/v1/moment-tables")["tables"]
    tables = [f"/v1/moment-tables/{table['id']}" for table in listed]
    paths = [failed, cancelled, queued, "/v1/jobs?status=succeeded", "/v1/files", NOISE, *tables]
    requests += [("root", "GET", path) for path in [*paths, "/v1/files/field.gfc"]]
    replies = [callers[caller].unchecked(*request) for caller, *request in requests]
    return {
        "headers": {name: caller.headers for name, caller in callers.items()},
        "tokens": daemon.token("list"),
        "requests": requests,
        "replies": [(reply.status, reply.text.decode()) for reply in replies],
        "running": running,
        "queued": queued,
    }


def freeze_store(folder, name, address=None):
    daemon = Daemon(folder, ["--workers", "1"], address)
    try:
        (folder / f"{name}.json").write_text(json.dumps(fill_store(daemon)))
    finally:
        daemon.stop()
        daemon.log.unlink()


def blank(value):
    return dict.fromkeys(value, ANY) if isinstance(value, dict) else ANY


def thin(value):
    """Rounds the numbers in a result, and replaces most of a long list's with ANY."""
    stride, places = len(numbers_in(value)) // KEPT_NUMBERS | 1, itertools.count()

    def visit(item):
        if isinstance(item, list):
            return [visit(part) for part in item]
        if isinstance(item, dict):
            return {k: blank(part) if k in DIAGNOSTICS else thin(part) for k, part in item.items()}
        if isinstance(item, float):
            return ANY if next(places) % stride else float(f"{item:.{KEPT_DIGITS}g}")
        return item

    return visit(value)


def freeze_examples(folder):
    shutil.copytree(CHECKOUT / "examples", folder / "examples")
    answers = []
    for path in sorted([*folder.glob("examples/**/*.json"), *folder.glob("examples/*.opm")]):
        flags = ["--span", "2h"] if path.suffix == ".opm" else []
        result = thin(json.loads(run("run", path, *flags).stdout))
        answers.append((str(path.relative_to(folder)), flags, result))
    (folder / "answers.json").write_text(json.dumps(answers))
    for source in folder.glob("examples/library/*.c"):
        program, library = source.with_suffix(""), CHECKOUT / "build" / "libtensorbit.a"
        flags = [f"-I{CHECKOUT}/core/include", "-lerfa", "-lmpfr", "-lgmp", "-lm"]
        subprocess.check_call(["cc", source, library, *flags, "-o", program])
        source.with_suffix(".txt").write_bytes(subprocess.check_output(program))
        program.unlink()


def describe(node, owner):
    """Lines of C that compile and link only while the declaration `node` stays as it is."""
    name, members = node.get("name"), node.get("inner", [])
    if node["kind"] == "FunctionDecl":
        yield f"FUNCTION({name}, {node['type']['qualType']});"
    elif node["kind"] == "TypedefDecl":
        yield f"{name} *a_{name};"
    elif node["kind"] == "RecordDecl":
        fields = [member for member in members if member["kind"] == "FieldDecl"]
        for before, field in zip(fields[:1] + fields, fields, strict=False):
            declared = field["type"]["qualType"]
            yield f"MEMBER({owner}, {before['name']}, {field['name']}, {declared});"
    elif node["kind"] == "EnumDecl":
        value = -1
        for member in (member for member in members if member["kind"] == "EnumConstantDecl"):
            value = int(member.get("inner", [{}])[0].get("value", value + 1))
            # A limit, whose enumeration has no name, may be raised.
            yield f"CHECK({member['name']} {'==' if owner else '>='} {value});"


def freeze_interface(folder):
    headers = sorted(CHECKOUT.glob("core/include/tensorbit/*.h"))
    includes = [f"#include <tensorbit/{header.name}>" for header in headers]
    command = f"clang -I{CHECKOUT}/core/include -fsyntax-only -Xclang -ast-dump=json -xc -"
    tree = subprocess.check_output(command.split(), input="\n".join(includes), text=True)
    nodes = json.loads(tree)["inner"]
    lines = [
        *includes,
        "#define CHECK(claim) _Static_assert(claim, #claim)",
        "#define HAS_TYPE(x, ...) __builtin_types_compatible_p(__typeof__(x), __VA_ARGS__)",
        "#define FUNCTION(f, ...) CHECK(HAS_TYPE(f, __VA_ARGS__)); __typeof__(f) *a_##f = f",
        "#define MEMBER(s, before, m, ...) CHECK(HAS_TYPE(((s *)0)->m, __VA_ARGS__)); \\",
        "    CHECK(offsetof(s, before) <= offsetof(s, m))",
        "int main(void) { return !TB_VERSION || !TB_MAX_SAMPLES; }",
    ]
    for node, after in zip(nodes, [*nodes[1:], {}], strict=True):
        # A structure or an enumeration takes its name from the typedef that holds it.
        owner = after["name"] if f'"{node["id"]}"' in json.dumps(after.get("inner", [])[:1]) else ""
        lines += [line for line in describe(node, owner) if re.search(r"\b(tb|TB)_", line)]
    (folder / "interface.c").write_text("\n".join(lines) + "\n")


def main(archive):
    with tempfile.TemporaryDirectory() as name, running_cluster() as cluster:
        folder = Path(name)
        freeze_examples(folder)
        freeze_interface(folder)
        freeze_store(folder, "sqlite")
        address = cluster.address("postgres")
        freeze_store(folder, "postgres", address)
        # Without psql's own commands, of which older versions lack some.
        dump = cluster.run("pg_dump", "--no-owner", "--inserts", f"{address}?options={AS_TEXT}")
        (folder / "store.sql").write_text(re.sub(r"(?m)^(\\|--).*\n", "", dump))
        pack = ["tar", "-I", "xz -9e", "--sort=name", "--owner=0", "--group=0", "--exclude=*.lock"]
        subprocess.check_call([*pack, "-cf", archive, "-C", folder, "."])


if __name__ == "__main__":
    main(sys.argv[1])
