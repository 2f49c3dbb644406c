import contextlib

import pytest

pytest.register_assert_rewrite("harness", "samples", "schemas")

from harness import Daemon  # noqa: E402 (its assertions are rewritten only if it loads later)


@pytest.fixture
def serve(tmp_path):
    """Starts a daemon with the given flags. After the test it must stop cleanly."""
    with contextlib.ExitStack() as stack:

        def start(*flags):
            started = Daemon(tmp_path, flags)
            stack.callback(started.stop)
            return started

        yield start


@pytest.fixture
def daemon(serve):
    return serve("--workers", "2")


@pytest.fixture
def single(serve):
    """A daemon with one worker, so that one endless job keeps the rest queued."""
    return serve("--workers", "1")
