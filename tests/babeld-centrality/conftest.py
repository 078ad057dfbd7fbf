import tempfile
from pathlib import Path

import pytest

from testbed import Testbed, wait_for


@pytest.fixture
def net(bin_dir, require_program, require_namespaces):
    # pytest's own folders can be too long for a Unix socket.
    with tempfile.TemporaryDirectory(prefix="babel-") as folder:
        testbed = Testbed(Path(folder), bin_dir, require_program)
        yield testbed
        testbed.close()


@pytest.fixture
def pair(net):
    """Two of our daemons with routes to each other."""
    one, other = net.line(2)
    one.start()
    other.start()
    wait_for(lambda: one.routes_to(other) and other.routes_to(one))
    return one, other
