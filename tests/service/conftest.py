import contextlib
import itertools

import pytest

pytest.register_assert_rewrite("harness", "samples", "schemas")

from cluster import running_cluster  # noqa: E402
from harness import Daemon  # noqa: E402 (its assertions are rewritten only if it loads later)


def pytest_addoption(parser):
    parser.addoption("--postgres", action="store_true", help="give daemons a PostgreSQL store")


@pytest.fixture(scope="session")
def cluster():
    with running_cluster() as started:
        yield started


@pytest.fixture
def serve(tmp_path, request):
    """Starts a daemon with the given flags. After the test it must stop cleanly."""
    shared = request.config.getoption("postgres", default=False)
    store = request.getfixturevalue("cluster").new_store() if shared else None
    numbers = itertools.count()
    with contextlib.ExitStack() as stack:

        def start(*flags):
            folder = tmp_path / f"replica{next(numbers)}" if shared else tmp_path
            folder.mkdir(exist_ok=True)
            started = Daemon(folder, ("--lease", "2", *flags), store)
            stack.callback(started.stop)
            return started

        start.store = store
        yield start


@pytest.fixture
def daemon(serve):
    return serve("--workers", "2")


@pytest.fixture
def single(serve):
    """A daemon with one worker, so that one endless job keeps the rest queued."""
    return serve("--workers", "1")
