import json
import math
import statistics
import subprocess
import sys

import pytest
from harness import PATIENCE
from samples import ENDLESS, FALLING, TWO_BODY, decay
from selenium.webdriver.common.keys import Keys
from test_files import icgem

SAMPLES = "samples of the map"
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2024-01-01T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = DROPPED
OBJECT_ID = 2024-001A
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = UTC
EPOCH = 2024-01-01T00:00:00
X = 42164
Y = 0
Z = 0
X_DOT = 0
Y_DOT = 3.0747
Z_DOT = 0
MASS = 1000
SOLAR_RAD_AREA = 10
SOLAR_RAD_COEFF = 1.3
"""
AXES = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
COVARIANCE = "".join(
    f"C{row}_{column} = {0 if row != column else 1e-10 if i > 2 else 0.01}\n"
    for i, row in enumerate(AXES)
    for column in AXES[: i + 1]
)


def test_an_example_runs_to_its_plots(page, downloads):
    page.open()
    page.choose("Example", "manoeuvre-risk.json")
    page.press("Run")
    cloud = page.series("The cloud", SAMPLES)
    job = page.job()
    (point,) = job["result"]["points"]
    assert cloud["mean"] == [{"x": point["mean"][0], "y": point["mean"][1]}]
    across = [dot["x"] for dot in cloud[SAMPLES]]
    assert statistics.fmean(across) == pytest.approx(point["mean"][0], abs=0.1 * point["std"][0])
    assert statistics.stdev(across) == pytest.approx(point["std"][0], rel=0.15)
    low, high = page.cloud_range()
    assert low <= min(across) < max(across) <= high
    assert len(page.all("canvas")) == 3
    page.read("too low")
    page.press("↓ JSON")
    saved = downloads / f"{job['id']}.json"
    page.until(lambda: saved.exists() and saved.stat().st_size)
    assert json.loads(saved.read_text()) == job["result"]


def test_the_two_ellipses_agree_for_linear_dynamics(page, daemon):
    spring = {"model": "custom", "states": ["x", "v"], "equations": ["v", "-x"]}
    source = {"on": ["x", "v"], "distribution": "normal", "sigma": 0.1}
    job = decay(dynamics=spring, state=[1, 0], uncertainty=[source])
    page.open(f"jobs/{daemon.finish(job)['id']}")
    cloud = page.series("The cloud", SAMPLES)
    for name, tolerance in [("propagated 2σ", 1e-6), ("linear 2σ", 0.05)]:  # noqa: RUF001
        radii = [math.hypot(dot["x"] - math.cos(1), dot["y"] + math.sin(1)) for dot in cloud[name]]
        assert radii == pytest.approx([0.2] * len(radii), rel=tolerance)


def test_a_sampled_result_shows_the_trajectories_that_arrive(page, daemon):
    outputs = ["x", {"name": "root", "expression": "sqrt(x)"}]
    job = decay(0.25, order=[], method="samples", accuracy=0.01, outputs=outputs)
    page.open(f"jobs/{daemon.finish(job)['id']}")
    dots = page.series("The cloud", "real trajectories")["real trajectories"]
    assert [dot["y"] ** 2 for dot in dots] == pytest.approx([dot["x"] for dot in dots])
    page.read("Some real trajectories were lost")
    page.read("The answer comes from quasi-random samples")


def test_a_refusal_is_shown_by_its_field(page, daemon):
    page.open()
    field = page.type("/uncertainty/0/half_width", "-1")
    page.press("Run")
    message = page.find(".source #refusal")
    assert "half_width" in message.text
    assert field.get_attribute("aria-invalid") == "true"
    assert page.driver.switch_to.active_element == field
    assert daemon.get("/v1/jobs")["jobs"] == []


def test_each_family_starts_sound_and_is_sketched(page, daemon):
    page.open()
    for family in daemon.get("/v1/distributions")["families"]:
        page.choose("Distribution", family["name"])
        if family["numbers"]:
            page.find(f'.sketch[aria-label*=" {family["name"]} "] path')
    page.choose("Distribution", "uniform")
    page.type("/uncertainty/0/half_width", "7")
    page.until(lambda: page.find(".sketch").text.endswith("7"))


def test_signing_in_and_out(page, daemon):
    token = daemon.token("add", "ann")
    page.open("jobs")
    page.find("#token").send_keys("wrong", Keys.ENTER)
    page.read("unknown, or has been revoked")
    page.find("#token").send_keys(token, Keys.ENTER)
    page.read("No jobs yet")
    page.press("Sign out")
    page.read("asks for a token")
    assert page.driver.execute_script("return sessionStorage.length") == 0


def test_markup_in_a_name_stays_text(page, daemon):
    job = daemon.finish(decay(name=MARKUP))
    for place in ["jobs", f"jobs/{job['id']}"]:
        page.open(place)
        page.read(MARKUP)
        assert page.all("main img, main b") == []
    page.read("The request")
    assert page.driver.title.startswith(MARKUP)


def test_a_thousand_times_are_drawn_and_can_be_stepped_through(page, daemon):
    job = TWO_BODY | {"times": {"from": 0.01, "to": 10, "count": 1000}, "order": 2}
    ended = daemon.unchecked("POST", "/v1/jobs?wait=120", job).json
    page.open(f"jobs/{ended['id']}")
    assert len(page.series("The standard deviation", "x")["x"]) == 1000
    page.find("input[type=range]").send_keys(Keys.HOME)
    x, y, *_ = ended["result"]["points"][0]["mean"]
    page.until(lambda: page.series("The cloud", SAMPLES)["mean"] == [{"x": x, "y": y}])


def test_a_dropped_opm_runs_as_a_posted_one_and_gives_an_oem(page, daemon, downloads):
    page.open()
    page.drop(OPM + COVARIANCE)
    page.read("OBJECT_NAME = DROPPED")
    page.type("/times/to", "600")
    page.press("Run")
    page.series("The cloud in x (km)", SAMPLES)
    job = page.job()
    assert job["result"]["points"][0]["std"][0] == pytest.approx(0.1)
    bare = daemon.call("POST", "/v1/jobs?span=1s", OPM).json
    paths = [f"/v1/jobs/{each['id']}" for each in (job, bare)]
    dropped, posted = (daemon.get(f"{path}/request")["dynamics"] for path in paths)
    assert dropped == posted
    assert dropped["forces"] == ["radiation"]
    page.press("↓ OEM")
    saved = downloads / f"{job['id']}.oem"
    page.until(lambda: saved.exists() and saved.stat().st_size)
    assert saved.read_text().startswith("CCSDS_OEM_VERS")


def test_a_job_is_cancelled_and_a_failure_is_explained(page, daemon):
    page.open(daemon.start_running(ENDLESS).removeprefix("/v1/"))
    page.press("Cancel")
    page.read("cancelled before it finished")
    assert page.job()["status"] == "cancelled"
    failed = daemon.finish(FALLING)
    page.open(f"jobs/{failed['id']}")
    page.read(failed["error"]["detail"])


def test_the_library_and_the_reference_show_what_the_daemon_holds(page, daemon):
    daemon.call("PUT", "/v1/distributions/radar", {"distribution": "laplace", "sigma": 1})
    assert daemon.call("PUT", "/v1/files/field.gfc", icgem()).status == 201
    daemon.finish(decay())
    page.open("library")
    for name in ["radar", "field.gfc", daemon.get("/v1/moment-tables")["tables"][0]["key"]]:
        page.read(name)
    page.open("api")
    page.read("/v1/jobs/{id}/evaluate")
    shown = page.find("main").text
    assert [path for path in daemon.get("/openapi.json")["paths"] if path not in shown] == []


def test_the_copied_python_submits_the_same_job(page, daemon):
    job = decay(name="quotes ''' and a \\ backslash")
    page.open(f"jobs/{daemon.finish(job)['id']}")
    page.choose("Language", "Python")
    subprocess.run([sys.executable, "-c", page.find("pre").text], check=True, timeout=PATIENCE)
    requests = [
        daemon.get(f"/v1/jobs/{each['id']}/request") for each in daemon.get("/v1/jobs")["jobs"]
    ]
    assert requests == [job, job]
