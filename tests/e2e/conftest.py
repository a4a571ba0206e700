import contextlib
import pathlib
import tempfile

import pytest

from daemons import Daemon, port_claims
from namespaces import Namespace


@pytest.fixture(autouse=True)
def release_ports():
    with port_claims:
        yield


@pytest.fixture
def scratch():
    """Makes folders with paths short enough for Unix sockets, which any user may enter."""
    with tempfile.TemporaryDirectory(prefix="larder-") as root:
        pathlib.Path(root).chmod(0o755)

        def make():
            folder = pathlib.Path(tempfile.mkdtemp(dir=root))
            folder.chmod(0o755)
            return folder

        yield make


@pytest.fixture
def start(scratch):
    """Starts daemons, each with the given configuration keys, and stops them after the test."""
    with contextlib.ExitStack() as running:
        def start_daemon(**keys):
            daemon = Daemon(scratch(), **keys)
            running.callback(daemon.stop)
            return daemon.start()

        yield start_daemon


@pytest.fixture(params=[1, 4], ids=["1-worker", "4-workers"])
def larder(request, start):
    return start(workers=request.param)


@pytest.fixture
def namespace():
    """Makes network namespaces, and removes them after the test."""
    with contextlib.ExitStack() as made:
        def make():
            one = Namespace()
            made.push(one.resources)
            return one

        yield make
