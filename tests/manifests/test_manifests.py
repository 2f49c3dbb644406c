"""The Kubernetes manifests against their schemas, and all deployments against the program."""

import re
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "deploy" / "kubernetes"
MANIFESTS = sorted(set(FOLDER.glob("*.yaml")) - {FOLDER / "kustomization.yaml"})
COMPOSE = ROOT / "docker" / "compose.replicas.yaml"
VERSION = "1.31"


def load(path):
    return yaml.safe_load(path.read_text())


@pytest.mark.parametrize("path", MANIFESTS, ids=lambda path: path.stem)
def test_a_manifest_fits_its_schema(path):
    assert kubernetes_validate.validate(load(path), VERSION, strict=True)


def test_a_misspelt_field_would_be_refused():
    manifest = load(FOLDER / "deployment.yaml")
    manifest["spec"]["template"]["spec"]["containers"][0]["livenesProbe"] = {}
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(manifest, VERSION, strict=True)


def test_the_kustomization_lists_all_but_the_secret():
    listed = load(FOLDER / "kustomization.yaml")["resources"]
    assert sorted([*listed, "secret.example.yaml"]) == [path.name for path in MANIFESTS]


def test_every_variable_is_one_that_the_program_reads():
    known = re.findall(r"TENSORBIT_\w+", (ROOT / "server/cli/flags.c").read_text())
    used = re.findall(r"TENSORBIT_\w+", str([load(path) for path in (*MANIFESTS, COMPOSE)]))
    assert used
    assert set(used) <= set(known)


def test_the_proxy_serves_every_replica():
    services = load(COMPOSE)["services"]
    replicas = [name for name, service in services.items() if service["image"] == "tensorbit"]
    assert (
        re.findall(r"server \w+ (\w+):8080", (ROOT / "docker/haproxy.cfg").read_text()) == replicas
    )
