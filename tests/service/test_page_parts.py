"""What the daemon serves for the page. The tests in a browser are in tests/page."""

import json

from samples import EXAMPLES
from schemas import ROOT


def test_each_part_is_served_whole_under_a_strict_policy(daemon):
    web = ROOT / "server" / "web"
    parts = {f"/page/{p.name}": p for p in web.iterdir() if p.suffix in (".js", ".css", ".svg")}
    for path, source in (parts | {"/": web / "index.html"}).items():
        reply = daemon.call("GET", path)
        assert reply.text == source.read_bytes()
        policy = reply.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
    assert b"Chart.js" in daemon.call("GET", "/page/chart.min.js").text
    for name in ("main", "jsconfig.json", "nothing.js"):
        assert daemon.call("GET", f"/page/{name}").status == 404


def test_the_examples_are_those_of_the_checkout(daemon):
    served = {each["file"]: each["job"] for each in daemon.get("/v1/examples")["examples"]}
    folder = ROOT / "examples"
    assert served == {str(p.relative_to(folder)): json.loads(p.read_text()) for p in EXAMPLES}
