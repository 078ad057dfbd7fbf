"""Today's daemon reads the state file of cd56cb4, and its JSON keeps its fields."""

import shutil
import tempfile
from pathlib import Path

import pytest

import control_json
from fields import FIXTURES, lost_fields, recorded
from testbed import Testbed, wait_for


@pytest.fixture
def net(bin_dir, require_program, require_namespaces):
    # pytest's own folders can be too long for a Unix socket.
    with tempfile.TemporaryDirectory(prefix="babel-") as name:
        testbed = Testbed(Path(name), bin_dir, require_program)
        yield testbed
        testbed.close()


def test_the_seqno_goes_on_from_an_old_state_file(net):
    node, _ = net.line(2)
    shutil.copy(FIXTURES / "daemon" / "state", node.state_file)
    node.start()
    assert node.ask("status")["seqno"] == 20581 + 1


def test_babelctl_and_the_socket_keep_their_fields(net):
    middle = control_json.start_line(net)
    wait_for(lambda: len(middle.ask("load")["loads"]) == 3 and len(middle.exits()) == 4
             and all(None not in each for each in middle.neighbours("rtt", "router_id")))
    new = control_json.replies(middle)
    new["babelctl drain"] = control_json.ask_babelctl(middle, "drain")
    assert lost_fields(recorded("daemon"), new) == []
