"""What `make install` and `make deb` deliver, used from outside the checkout."""

import json
import math
import os
import re
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
BUILD = os.environ.get("TENSORBIT_BUILD", "build")
PACKAGES = CHECKOUT / BUILD / "deb"
UNIT = "lib/systemd/system/tensorbit.service"


def run(*command, cwd="/", **variables):
    """The output of a command that must succeed and have no complaint."""
    environment = {"PATH": os.environ["PATH"], "LC_ALL": "C"} | variables
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def make(target, root):
    run("make", target, f"BUILD={BUILD}", "PREFIX=/opt/tb", f"DESTDIR={root}", cwd=CHECKOUT)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    root = tmp_path_factory.mktemp("deb")
    for deb in PACKAGES.glob("*.deb"):
        run("dpkg-deb", "--extract", deb, root)
    return root


@pytest.fixture(scope="module", params=["make", "deb"])
def root(request, tmp_path_factory):
    if request.param == "deb":
        return request.getfixturevalue("unpacked")
    folder = tmp_path_factory.mktemp("make")
    make("install", folder)
    return folder


def find(root, pattern):
    (found,) = root.rglob(pattern)
    return found


def test_the_program_runs_the_example_job(root):
    job = find(root, "share/tensorbit/examples/two-body.json")
    (point,) = json.loads(run(find(root, "bin/tensorbit"), "run", job))["points"]
    # One period of a circular orbit.
    assert point["nominal"] == pytest.approx([1, 0, 0, 0, 1, 0], abs=1e-9)


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_the_c_example_builds_through_pkg_config(root, static, tmp_path):
    folder = find(root, "tensorbit.pc").parent
    flags = run(
        *("pkg-config", "--cflags", "--libs", *["--static"] * static, "tensorbit"),
        PKG_CONFIG_LIBDIR=folder,
        PKG_CONFIG_SYSROOT_DIR=root,
    ).split()
    program = tmp_path / "decay"
    source = find(root, "examples/library/decay.c")
    run("cc", "-std=c11", "-Wall", "-Wextra", *["-static"] * static, source, *flags, "-o", program)
    assert ("libtensorbit.so." in run("objdump", "-p", program)) != static

    rows = run(program, LD_LIBRARY_PATH=folder.parent).splitlines()[1:]
    assert len(rows) == 2
    for row in rows:
        t, mean, std, _ = map(float, row.split())
        # E[exp(-k s)] for k uniform on [0.9, 1.1].
        first, second = (math.exp(-s) * math.sinh(s / 10) / (s / 10) for s in (t, 2 * t))
        assert (mean, std) == pytest.approx((first, math.sqrt(second - first**2)), abs=1e-10)


def test_each_header_stands_alone(root):
    folder = find(root, "include/tensorbit")
    run("cc", "-std=c11", "-Wall", "-fsyntax-only", f"-I{folder.parent}", *folder.iterdir())


@pytest.mark.parametrize(("name", "table"), [("libtensorbit.so", "-D"), ("libtensorbit.a", "-g")])
def test_the_library_exports_the_public_functions_only(root, name, table, tmp_path):
    folder = find(root, "include/tensorbit")
    source, listing = tmp_path / "all.c", tmp_path / "prototypes"
    source.write_text("".join(f'#include "{header}"\n' for header in folder.iterdir()))
    run("gcc", "-fsyntax-only", "-aux-info", listing, f"-I{folder.parent}", source)
    declared = set(re.findall(r"/tensorbit/\w+\.h:.* extern [^(]*?(\w+) \(", listing.read_text()))
    assert "tb_propagate" in declared
    assert set(run("nm", table, "--defined-only", "-j", find(root, name)).split()) == declared


def test_the_man_page_says_all_that_help_does(root):
    page = run("man", "--warnings", "--nh", "--local-file", find(root, "tensorbit.1*"))
    text = run(find(root, "bin/tensorbit"), "--help")
    commands = text[text.index("Usage:") :].replace("Usage:", "")
    assert set(commands.split()) - set(page.split()) == set()


def test_uninstall_removes_its_own_files_only(tmp_path):
    root = tmp_path / "a root"
    make("install", root)
    other = root / "opt/tb/lib/libother.so"
    other.touch()
    make("uninstall", root)
    assert [path for path in root.rglob("*") if not path.is_dir()] == [other]


def test_the_package_declares_its_needs_and_settings():
    (deb,) = PACKAGES.glob("tensorbit_*.deb")
    needs = run("dpkg-deb", "--field", deb, "Depends")
    assert [name for name in ("libmicrohttpd", "libmpfr", "libsqlite3") if name not in needs] == []
    assert run("dpkg-deb", "--info", deb, "conffiles") == "/etc/default/tensorbit\n"


def test_the_settings_name_real_variables(unpacked):
    text = (unpacked / "etc/default/tensorbit").read_text() + (unpacked / UNIT).read_text()
    known = re.findall(r"TENSORBIT_\w+", run(unpacked / "usr/bin/tensorbit", "--help"))
    assert set(re.findall(r"TENSORBIT_\w+", text)) <= set(known)


def test_the_unit_is_valid_and_confined(unpacked, tmp_path):
    unit = tmp_path / "tensorbit.service"
    unit.write_text((unpacked / UNIT).read_text().replace("=/usr/bin/", f"={unpacked}/usr/bin/"))
    assert run("systemd-analyze", "verify", "--man=no", unit) == ""
    # In tenths: an exposure above 1.5 of 10 fails.
    run("systemd-analyze", "security", "--offline=yes", "--threshold=15", unit)
