"""Talks to a daemon below the level of its API, and reads what it says about itself."""

import contextlib
import json
import re
import socket
import subprocess

from harness import (
    ENVIRONMENT,
    PATIENCE,
    PROGRAM,
    assert_no_sanitizer_report,
    eventually,
    read_reply,
)


def ask(daemon, method, path, body=None, headers=None):
    with daemon.connect() as connection:
        text = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method, path, text, headers or {})
        return read_reply(connection)


def dial(daemon, text=b""):
    peer = socket.create_connection(("127.0.0.1", daemon.port), PATIENCE)
    peer.sendall(text)
    return peer


def head(method, path, *headers):
    return "\r\n".join([f"{method} {path} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode()


def metrics(daemon):
    """Each sample's value, by its name and labels."""
    lines = ask(daemon, "GET", "/metrics").text.decode().splitlines()
    samples = [line.rsplit(" ", 1) for line in lines if not line.startswith("#")]
    return {name.removeprefix("tensorbit_"): float(value) for name, value in samples}


def logged(daemon, **wanted):
    """The first log entry with these fields, once there is one."""

    def find():
        entries = map(json.loads, daemon.log.read_text().split("\n")[:-1])
        return next((entry for entry in entries if wanted.items() <= entry.items()), None)

    return eventually(find)


@contextlib.contextmanager
def piped(folder, *flags):
    """A daemon whose log goes to a pipe, which nobody reads once it has given the port."""
    command = [PROGRAM, "serve", "--store", folder / "store.db", "--workers", "1", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=ENVIRONMENT, text=True) as process:
        try:
            found = (re.search(r"listening on \S+:(\d+) ", line) for line in process.stderr)
            yield int(next(filter(None, found))[1])
            process.terminate()
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
        assert_no_sanitizer_report(process.stderr.read())
