"""A router that is killed, loses its seqno, or sees its clock step or its router-id reused."""

import signal
import time

import pytest

import tlv
from speaker import Speaker
from testbed import KINDS, stays, wait_for
from traffic import Traffic

#: Makes root obey a file's mode.
UNPRIVILEGED = ["setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-dac_override"]
YEAR = 365 * 86400


def behind_transit(net, kind, seqno):
    """The transit router has announced us, so it takes no older seqno for minutes."""
    ours, transit, far = net.line(3)
    ours.state_file = ours.folder / "lib" / "state"
    ours.state_file.parent.mkdir()
    ours.state_file.write_text(f"{seqno}\n")
    ours.start_as("ours", hello=1)
    transit.start_as(kind, hello=1)
    far.start_as("ours", hello=1)
    wait_for(lambda: far.pings(ours))
    return ours, transit, far


def is_reached_again(ours, far):
    """An address that is new since the restart cannot be reached by a stale route."""
    return "fd00::99" in far.exits() and far.routes_to(ours) and far.pings(ours)


def kill(ours, far):
    ours.stop(signal.SIGKILL)
    wait_for(lambda: not set(ours.addresses) & set(far.exits()))


@pytest.mark.parametrize("kind", KINDS)
def test_after_a_kill_the_router_is_reachable_within_ten_seconds(net, kind):
    ours, _, far = behind_transit(net, kind, 20000)
    ours.stop(signal.SIGKILL)
    ours.ip("address add fd00::99/128 dev lo")
    ours.start_as("ours", hello=1)
    wait_for(lambda: is_reached_again(ours, far), timeout=10)
    stays(lambda: far.routes_to(ours), 8)


@pytest.mark.parametrize("content", [None, "\0" * 32], ids=["missing", "damaged"])
@pytest.mark.parametrize("kind", KINDS)
def test_without_its_seqno_the_router_is_reachable_within_ten_seconds(net, kind, content):
    ours, _, far = behind_transit(net, kind, 20000)
    kill(ours, far)
    # A random seqno may be a newer one, which would prove nothing. So start unheard until it isn't.
    ours.drop()
    while True:
        ours.state_file.unlink()
        if content:
            ours.state_file.write_text(content)
        ours.start_as("ours", hello=1)
        if (20000 - ours.ask("status")["seqno"]) % 0x10000 < 0x8000:
            break
        ours.stop(signal.SIGKILL)
    ours.stop_dropping()
    wait_for(lambda: far.routes_to(ours) and far.pings(ours), timeout=10)
    stays(lambda: far.routes_to(ours), 3)


@pytest.mark.parametrize("held, saved", [(20000, 19950), (20000, 5000), (20000, 60000),
                                         (60000, 40000), (60000, 5000)])
@pytest.mark.parametrize("kind", KINDS)
def test_with_a_read_only_state_file_it_is_reachable_within_ten_seconds(net, kind, held, saved):
    """The file is a little behind, or far behind, on either side of the wrap."""
    ours, _, far = behind_transit(net, kind, held)
    kill(ours, far)
    ours.state_file.write_text(f"{saved}\n")
    ours.state_file.chmod(0o444)
    ours.state_file.parent.chmod(0o555)
    ours.start("default hello-interval 1", under=UNPRIVILEGED)
    wait_for(lambda: far.routes_to(ours) and far.pings(ours), timeout=10)
    assert ours.log().count("cannot write the state file") == 1
    stays(lambda: far.routes_to(ours), 3)


@pytest.mark.parametrize("kind", ["ours", "babeld"])
def test_the_seqno_wraps(net, kind):
    """BIRD 2.0.12 is left out, since it does not take 0 as newer than 65535."""
    ours, transit, far = net.line(3)
    ours.state_file.write_text("65533\n")
    ours.start_as("ours", hello=0.5)
    transit.start_as(kind, hello=0.5)
    speaker = Speaker(far)
    prefix, origin = f"{ours.ipv6}/128", int(ours.router_id.replace(":", ""), 16)
    wait_for(lambda: speaker.latest(prefix) == (prefix, 65534, 96))
    for seqno in (65535, 0, 1):
        wait_for(lambda: speaker.latest(prefix) == (prefix, seqno, 96)
                 or speaker.send(tlv.seqno_request(prefix, seqno, origin)) or time.sleep(0.5))
        assert transit.pings(ours)
    ours.stop(signal.SIGKILL)
    ours.start_as("ours", hello=0.5)
    wait_for(lambda: 1 < speaker.latest(prefix).seqno < 100 and transit.pings(ours), timeout=10)


def test_a_neighbours_seqno_wraps(net):
    west, ours, east = net.line(3)
    ours.start()
    speaker, listener = Speaker(west).meet(ours), Speaker(east).meet(ours)
    # Each metric is worse than the last, so only a newer seqno makes it feasible.
    for seqno, metric in ((65534, 100), (65535, 300), (0, 500), (1, 700)):
        speaker.announce("fd09::/64", seqno=seqno, metric=metric)
        wait_for(lambda: listener.latest("fd09::/64") == ("fd09::/64", seqno, metric + 96))
    speaker.retract("fd09::/64")
    speaker.settle()
    listener.announce("fd09::/64", seqno=65535, metric=1)
    listener.settle()
    assert ours.exits() == {}


def test_a_stepped_clock_disturbs_nothing(net, bin_dir):
    """Only our daemon's process sees the steps."""
    library = bin_dir.parent / "tests" / "babeld-centrality" / "libstepped_clock.so"
    west, ours, east = net.line(3)
    offset = ours.folder / "offset"

    def step(seconds):
        draft = offset.with_suffix(".new")
        draft.write_text(f"{seconds:+}\n")
        draft.replace(offset)

    def start():
        ours.start("graceful-restart true", "default enable-timestamps true", under=[
            "env", f"LD_PRELOAD={library}", f"CLOCK_OFFSET_FILE={offset}",
            "ASAN_OPTIONS=verify_asan_link_order=0"])

    step(0)
    start()
    for node in (west, east):
        node.start("default enable-timestamps true")
    wait_for(lambda: west.pings(east))
    traffic = Traffic(west, east)
    for years in (10, -10):
        step(years * YEAR)
        stays(lambda: west.routes_to(east), 3)
        ours.daemon.send_signal(signal.SIGUSR1)
        wait_for(lambda: f"\n{time.gmtime(time.time() + years * YEAR).tm_year}-" in ours.log())
        assert all(rtt < 1 for rtt, in ours.neighbours("rtt"))
    ours.stop()
    step(86400)
    start()
    stays(lambda: west.routes_to(east), 3)
    assert traffic.lost() == 0 and "resumes after a graceful restart" in ours.log()
    assert west.neighbours("last_down") == [(None,)]


WARNING = "another router uses our router-id"


@pytest.mark.parametrize("distance", [1, 2])
@pytest.mark.parametrize("kind", ["ours", "babeld"])
def test_a_duplicate_router_id_is_warned_of_once(net, kind, distance):
    bystander, ours, *_, twin = nodes = net.line(2 + distance)
    for node in nodes[:-1]:
        node.start()
    twin.start_as(kind, f"router-id {ours.router_id}")
    wait_for(lambda: WARNING in ours.log() and bystander.routes_to(ours))
    stays(lambda: bystander.routes_to(ours), 3)
    assert ours.log().count(WARNING) == 1 and ours.ask("status")["faults"]["duplicate_ids"] > 0
    assert WARNING not in bystander.log()


def test_echoes_of_our_own_routes_are_no_duplicate(net):
    """Without split horizon they come back, also after a withdrawal and from before a restart."""
    ours, *others = net.ring(3)
    ours.ip("address add fd00::98/128 dev lo", "address add fd00::99/128 dev lo")
    ours.start()
    others[0].start_as("babeld", "default split-horizon false")
    others[1].start_as("bird")
    wait_for(lambda: all("fd00::99" in other.exits() for other in others))
    ours.ip("address del fd00::98/128 dev lo")
    wait_for(lambda: not any("fd00::98" in other.exits() for other in others))
    ours.stop(signal.SIGKILL)
    ours.state_file.unlink()
    ours.ip("address del fd00::99/128 dev lo")
    ours.start()
    wait_for(lambda: all(ours.pings(other) for other in others))
    stays(lambda: ours.ask("status")["faults"]["duplicate_ids"] == 0, 5)
    assert WARNING not in ours.log()


@pytest.mark.parametrize("both_ways", [False, True])
def test_a_neighbour_that_hears_no_multicast_is_told_that_a_killed_router_has_restarted(
        net, both_ways):
    """It would otherwise send traffic here for ten seconds, which might be sent back to it."""
    near, ours, far = net.line(3)
    for node, kind in zip((near, ours, far), ("babeld", "ours", "ours")):
        node.start_as(kind, hello=4)
    wait_for(lambda: near.routes_to(far) and (not both_ways or far.routes_to(near)), timeout=60)
    # Whoever sends traffic to us has an entry in our neighbour table.
    near.pings(far)
    near.drop("ip6 daddr ff02::1:6")
    ours.drop("iifname to1 ip6 daddr ff02::1:6")
    ours.stop(signal.SIGKILL)
    ours.start_as("ours", hello=4)
    wait_for(lambda: not near.routes_to(far), timeout=3)
