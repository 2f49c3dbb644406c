"""Who can reach the daemon: addresses, web pages and TLS. All traffic goes to 127.0.0.1."""

import http.client
import json
import ssl
import subprocess

import pytest
from harness import PATIENCE, read_reply, run
from samples import assert_decayed, decay
from wire import ask, piped


def add_token(store):
    done = run("token", "add", "ada", "--store", store)
    assert done.returncode == 0, done.stderr
    return {"Authorization": f"Bearer {done.stdout.strip()}"}


def status_of(port, path):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    connection.request("GET", path)
    status = read_reply(connection).status
    connection.close()
    return status


@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0"])
def test_listening_widely_needs_a_token_or_consent(tmp_path, address):
    done = run("serve", "--listen", address, "--store", tmp_path / "store.db")
    assert done.returncode == 2
    assert "--allow-anonymous" in done.stderr
    assert "token add" in done.stderr


def test_consent_opens_the_daemon(tmp_path):
    with piped(tmp_path, "--listen", "0.0.0.0:0", "--allow-anonymous") as port:
        assert status_of(port, "/v1/jobs") == 200


def test_a_token_allows_listening_widely(tmp_path):
    add_token(tmp_path / "store.db")
    with piped(tmp_path, "--listen", "0.0.0.0:0") as port:
        assert status_of(port, "/v1/jobs") == 401


FOREIGN = [
    {"Origin": "https://other.example"},
    {"Origin": "null"},
    {"Origin": "http://"},
    {"Origin": "http://localhost:1", "Host": "localhost:18"},
    {"Origin": "http://localhost", "Host": "localhost:8080"},
    {"Origin": "https://team.example.other.example"},
    {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    {"Sec-Fetch-Site": "same-site", "Origin": "https://team.example"},
]
OWN = [
    {"Origin": "http://localhost:8080", "Host": "localhost:8080"},
    {"Origin": "http://[::1]:8080", "Host": "[::1]:8080"},
    {"Origin": "https://team.example", "Host": "Team.Example:443"},
    {"Origin": "https://team.example"},
    {"Origin": "https://team.example:8443", "Sec-Fetch-Site": "same-origin"},
]


@pytest.mark.parametrize("guarded", [False, True])
def test_only_the_daemons_own_page_may_post(serve, guarded):
    daemon = serve("--allow-host", "spare.example,team.example")
    token = add_token(daemon.store) if guarded else {}
    for headers in FOREIGN:
        reply = ask(daemon, "POST", "/v1/jobs", decay(), headers | token)
        assert (reply.status, reply.json["code"]) == (403, "forbidden"), headers
    assert ask(daemon, "GET", "/v1/jobs", headers=token).json["jobs"] == []
    for headers in OWN:
        assert ask(daemon, "POST", "/v1/jobs", decay(), headers | token).status == 202, headers


def test_a_foreign_page_may_link_but_not_embed(daemon):
    for destination, status in [("document", 200), ("iframe", 403), ("script", 403)]:
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
        assert ask(daemon, "GET", "/v1/jobs", headers=headers).status == status


def test_a_rebound_name_is_refused_without_tokens(daemon):
    for host in ["other.example:8080", "localhost.other.example", "127.0.0.1.example", "a" * 300]:
        for path in ["/v1/jobs", "/metrics"]:
            reply = ask(daemon, "GET", path, headers={"Host": host, "Origin": f"http://{host}"})
            assert reply.status == 403
            assert "--allow-host" in reply.json["detail"]
    for host in ["localhost", "192.0.2.7:80", "[2001:db8::1]:80"]:
        assert ask(daemon, "GET", "/v1/jobs", headers={"Host": host}).status == 200


def test_with_tokens_any_name_serves(daemon):
    token, host = add_token(daemon.store), {"Host": "tensorbit.example"}
    assert ask(daemon, "GET", "/v1/jobs", headers=host).status == 401
    assert ask(daemon, "GET", "/v1/jobs", headers=host | token).status == 200
    assert ask(daemon, "GET", "/metrics", headers=host).status == 200
    assert token["Authorization"].split()[1] not in daemon.log.read_text()


def test_replies_tell_browsers_to_be_strict(daemon):
    for path in ["/healthz", "/absent"]:
        headers = ask(daemon, "GET", path).headers
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Cache-Control"] == "no-store"
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "Access-Control-Allow-Origin" not in headers


def make_pair(folder, name):
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    command = (
        "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
        " -subj /CN=tensorbit -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(
        [*command.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    return certificate, key


def test_jobs_travel_over_tls(tmp_path):
    certificate, key = make_pair(tmp_path, "own")
    flags = ["--listen", "127.0.0.1:0", "--tls-certificate", certificate, "--tls-key", key]
    with piped(tmp_path, *flags) as port:
        trust = ssl.create_default_context(cafile=certificate)
        connection = http.client.HTTPSConnection("127.0.0.1", port, context=trust, timeout=PATIENCE)
        for times in ([1], [1] * 5000):
            text = json.dumps(decay(times=times)).ljust(100_000)
            connection.request("POST", f"/v1/jobs?wait={PATIENCE}", text)
            points = read_reply(connection).json["result"]["points"]
            assert len(points) == len(times)
            assert_decayed({"points": points[-1:]})
        connection.close()
        assert run("health", "--listen", f"127.0.0.1:{port}").returncode == 0


def test_bad_tls_files_are_explained(tmp_path):
    certificate, key = make_pair(tmp_path, "own")
    _, other_key = make_pair(tmp_path, "other")
    for flags, mention in [
        (["--tls-key", key], "both"),
        (["--tls-certificate", tmp_path / "absent", "--tls-key", key], "No such file"),
        (["--tls-certificate", key, "--tls-key", certificate], "no CERTIFICATE"),
        (["--tls-certificate", certificate, "--tls-key", other_key], "do not match"),
    ]:
        done = run("serve", "--listen", "127.0.0.1:0", "--store", tmp_path / "store.db", *flags)
        assert done.returncode == 2
        assert mention in done.stderr
