"""More than a socket can hold, and clients that do not read."""

import select
import socket

import pytest

import tlv
from local_socket import Client
from speaker import Speaker
from testbed import stays, wait_for


@pytest.mark.parametrize("setting", ["fast-repair true", "fast-repair false",
                                     "default link-quality true"])
def test_an_overflowing_socket_is_counted_and_no_neighbour_is_blamed(net, setting):
    hub = net.node()
    spokes = [net.node() for _ in range(4)]
    for spoke in spokes:
        net.link(hub, spoke)
    hub.start("socket-buffer 16384", setting)
    speakers = [Speaker(spoke) for spoke in spokes]
    for number, speaker in enumerate(speakers):
        speaker.meet(hub).announce(f"fd09:{number + 1}::/64")
    wait_for(lambda: hub.neighbours("reach") == [(0xFFFF,)] * 4 and len(hub.exits()) == 4)
    before = hub.neighbours("up", "last_down", "rxcost", "cost")
    assert hub.ask("status")["faults"]["socket_overflows"] == 0

    for _ in range(3):
        with hub.frozen():
            for _ in range(100):
                speakers[0].send(*[tlv.tlv(1, bytes(250))] * 5)
            for speaker in speakers * 4:
                speaker.say_hello()
        stays(lambda: hub.neighbours("up", "last_down", "rxcost", "cost") == before, 1)
    assert hub.ask("status")["faults"]["socket_overflows"] > 200 and len(hub.exits()) == 4


def test_a_full_update_goes_no_faster_than_the_neighbour_reads(net):
    """The table is twice what the neighbour's socket holds, and is sent only once."""
    ours, other = net.line(2)
    prefixes = {f"fd09:{i:x}::{i:x}/128" for i in range(1, 20001)}
    ours.ip(*(f"route add blackhole {prefix} proto static" for prefix in prefixes))
    ours.start("redistribute proto 4", "default hello-interval 1 update-interval 600")
    # A neighbour that is there when the start ends also gets a triggered update for each route,
    # usable or not.
    wait_for(lambda: ours.ask("status")["counters"]["hellos_sent"] > 8)
    speaker = Speaker(other)
    speaker.seconds_a_packet = 0.005
    # Linux doubles this, which leaves room for a stall of the test's own.
    speaker.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 212992)
    wait_for(lambda: len(speaker.updates) > len(prefixes)
             and prefixes <= {update.prefix for update in list(speaker.updates)})
    assert speaker.overflows() == 0


def is_cut_off(client):
    watcher = select.poll()
    watcher.register(client.socket, select.POLLHUP)
    return bool(watcher.poll(0))


def test_a_monitor_that_stops_reading_holds_up_nobody_and_is_dropped(net):
    west, ours, east = net.line(3)
    ours.start()
    east.start()
    speaker = Speaker(west).meet(ours)
    with Client(ours) as stuck, Client(ours) as lively:
        stuck.ask("monitor")
        lively.ask("monitor")
        speaker.announce(*(f"fd09:{i:x}::/64" for i in range(1, 3001)))
        wait_for(lambda: len(east.exits()) == 3002)
        speaker.announce("10.9.0.0/16")
        lively.await_line("add route", "prefix 10.9.0.0/16")
        lively.ask("unmonitor")
        wait_for(lambda: "10.9.0.0/16" in east.exits())
        assert not is_cut_off(stuck)
        wait_for(lambda: is_cut_off(stuck), timeout=45)
        assert lively.ask("") == ["ok"]
    assert east.neighbours("up", "last_down") == [(True, None)]
