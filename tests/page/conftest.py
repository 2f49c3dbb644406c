import pytest
from browser import Page, start_chromium
from harness import Daemon


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="session")
def chromium(downloads):
    with start_chromium(downloads) as driver:
        yield driver


@pytest.fixture
def daemon(tmp_path):
    started = Daemon(tmp_path, ["--workers", "1"])
    yield started
    started.stop()


@pytest.fixture
def page(chromium, daemon):
    """After the test, the browser's console must be clean."""
    opened = Page(chromium, daemon)
    yield opened
    chromium.get("about:blank")
    assert opened.complaints() == []
