"""The router-id of a router that is given none."""

import shutil
import signal

import pytest

from testbed import wait_for

#: What Docker gives the first container on every host, and its modified EUI-64.
PRIVATE_MAC, PRIVATE_ID = "02:42:ac:11:00:02", "00:42:ac:ff:fe:11:00:02"


def make_private(node, mac=PRIVATE_MAC):
    node.ip(*(f"link set {name} address {mac}" for name in node.interfaces))


def id_of_a_run(node, *statements, ending=signal.SIGTERM):
    node.start(*statements)
    result = node.ask("status")["router_id"]
    node.stop(ending)
    return result


@pytest.fixture
def node(net):
    node = net.line(2)[0]
    make_private(node)
    return node


def test_containers_with_one_private_mac_reach_each_other(net):
    west, _, east = nodes = net.line(3)
    make_private(west)
    make_private(east)
    for node in nodes:
        node.start()
    wait_for(lambda: west.pings(east))
    assert len({PRIVATE_ID, *(node.ask("status")["router_id"] for node in nodes)}) == 4


def test_a_drawn_id_outlasts_a_kill_and_runs_under_other_ids(node):
    drawn = id_of_a_run(node, ending=signal.SIGKILL)
    assert drawn != PRIVATE_ID and id_of_a_run(node) == drawn
    assert id_of_a_run(node, "router-id 02:00:00:00:00:00:00:2a") == "02:00:00:00:00:00:00:2a"
    assert id_of_a_run(node, "random-id true") != drawn
    assert id_of_a_run(node) == drawn


def test_a_router_without_any_mac_keeps_its_id(net):
    node = net.node()
    node.interfaces.append("tunnel")
    assert id_of_a_run(node) == id_of_a_run(node)


def test_a_universal_mac_on_any_device_comes_before_a_private_one(node):
    node.ip("link add spare address 00:11:22:33:44:55 type bridge")
    assert id_of_a_run(node) == "02:11:22:ff:fe:33:44:55"


def test_an_upgraded_router_keeps_the_id_that_it_had(node):
    node.ip("link add spare address 00:11:22:33:44:55 type bridge")
    node.state_file.write_text("20581\nbabeld-centrality-state 1\n")
    assert [id_of_a_run(node), id_of_a_run(node)] == [PRIVATE_ID, PRIVATE_ID]


def test_neither_babelds_state_file_nor_a_given_id_looks_like_an_upgrade(node):
    node.state_file.write_text("20581\n")
    id_of_a_run(node, "router-id 02:00:00:00:00:00:00:2a")
    assert id_of_a_run(node) != PRIVATE_ID


def test_a_machine_cloned_with_the_files_gets_an_id_of_its_own(net):
    original, clone = net.line(2)
    make_private(original, "52:54:00:00:00:01")
    make_private(clone, "52:54:00:00:00:02")
    first = id_of_a_run(original)
    for name in "state", "state.id":
        shutil.copy(original.folder / name, clone.folder)
    assert id_of_a_run(clone) != first


def test_a_damaged_id_file_is_replaced(node):
    first = id_of_a_run(node)
    file = node.folder / "state.id"
    file.write_text(file.read_text()[:-5])
    second = id_of_a_run(node)
    assert "state.id is damaged" in node.log()
    assert second not in (first, PRIVATE_ID) and id_of_a_run(node) == second
