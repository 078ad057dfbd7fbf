"""The lab's instruments and faults against real packets and against other tools."""

import contextlib
import dataclasses
import select
import socket
import statistics
import subprocess
import threading
import time

import pytest

from babel_lab import programs, trials
from babel_lab.fabric import run_ip
from babel_lab.routes import Hop
from babel_lab.topology import Failure
from lab_driver import HELLO, TRIANGLE, wait_for

SPACING = 0.01


class Stream:
    """Datagrams from one router's address to another's."""

    def __init__(self, bed, source, destination):
        self.sent = self.received = 0
        self.sockets = []
        for node in (source, destination):
            with bed.fabric.routers[node].entered():
                self.sockets.append(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
            self.sockets[-1].bind((bed.fabric.address(node), 0))

    def send(self):
        self.sent += 1
        # A router without a route refuses the packet, which is then lost like any other.
        with contextlib.suppress(OSError):
            self.sockets[0].sendto(b"x", self.sockets[1].getsockname())

    def receive(self, timeout=0):
        if select.select([self.sockets[1]], [], [], timeout)[0]:
            self.sockets[1].recv(1)
            self.received += 1
            return True
        return False

    def flow(self, stop):
        start = time.monotonic()
        while not stop.wait(start + self.sent * SPACING - time.monotonic()) and self.sent < 20_000:
            self.send()
            while self.receive():
                pass
        while self.receive(0.2):
            pass

    def close(self):
        for end in self.sockets:
            end.close()


@pytest.mark.parametrize("variant", ["babeld", "fixed"])
def test_loss_from_the_trace_is_what_real_packets_see(lab, variant):
    links = "a b 1\nb c 1\nc d 2\nd a 2\n"
    with lab.network(links, variant, weight="", hello=0.4) as bed:
        a, b, c = map(bed.network.names.index, "abc")
        stop = threading.Event()
        streams = [Stream(bed, a, c), Stream(bed, c, a)]
        threads = [threading.Thread(target=stream.flow, args=[stop]) for stream in streams]
        for thread in threads:
            thread.start()
        try:
            trace = bed.start_trace()
            bed.pause(0.3)
            failed_at, _ = bed.fail(Failure("node", b))
            trace.fail(failed_at, Failure("node", b), "silent")
            assert not trials.settle(bed, failed_at, 1).problems
        finally:
            stop.set()
            for thread, stream in zip(threads, streams):
                thread.join()
                stream.close()
        trace.write(lab.folder / "trace.jsonl", bed.routes.changes, time.monotonic())
    loss = trials.analyse(lab.folder / "trace.jsonl")
    lost = sum(stream.sent - stream.received for stream in streams)
    assert loss["broken_pairs"] == 2 and lost > 50
    assert loss["loss"] / SPACING == pytest.approx(lost, rel=0.1, abs=2)


def test_a_silent_failure_shows_no_carrier_loss_and_no_send_error(lab):
    def interface(bed):
        with bed.fabric.routers[0].entered():
            return programs.run_json("ip", "-json", "-stats", "link", "show", "eth0")[0]

    with lab.network("a b\n", "babeld") as bed, contextlib.closing(Stream(bed, 0, 1)) as stream:
        stream.send()
        assert stream.receive(5)
        bed.fail(Failure("node", 1))
        stream.send()
        assert not stream.receive(2 * HELLO)
        silent = interface(bed)
        assert "LOWER_UP" in silent["flags"]
        assert silent["stats64"]["tx"]["errors"] == silent["stats64"]["tx"]["dropped"] == 0
        bed.faults.set_carrier(bed.network.node_ports[1] + bed.network.node_ports[0], up=False)
        assert "LOWER_UP" not in interface(bed)["flags"]


def test_the_meter_counts_what_tshark_counts(lab, require_program):
    capture = lab.folder / "link.pcap"
    with lab.network("a b\n", "babeld") as bed, bed.metering() as meter:
        bed.fabric.spawn(0, [require_program("dumpcap"), "-i", "eth0", "-w", str(capture),
                             "-a", "duration:3"], lab.folder / "dumpcap.log")
        wait_for(lambda: capture.exists() and capture.stat().st_size)
        start, clock = time.monotonic() + 0.3, time.time() + 0.3
        bed.pause(0.5)
        with contextlib.closing(Stream(bed, 0, 1)) as stream:
            stream.send()
        bed.pause(3)
        traffic = meter.between(start, start + 2)
    fields = subprocess.run(
        [require_program("tshark"), "-r", capture, "-Y", "ipv6", "-T", "fields",
         "-e", "frame.time_epoch", "-e", "frame.len", "-e", "babel.message.type"],
        capture_output=True, text=True, check=True).stdout
    rows = [line.split("\t") for line in fields.splitlines()]
    rows = [row for row in rows if clock <= float(row[0]) < clock + 2]
    assert any(not row[2] for row in rows), "neighbour discovery is part of the count"
    # A packet at the window's very edge may fall on either side.
    slack = abs(traffic["packets"] - len(rows))
    assert slack <= 1
    assert abs(traffic["hellos"] - sum(row[2].split(",").count("4") for row in rows)) <= slack
    assert abs(traffic["bytes"] - sum(int(row[1]) - 14 for row in rows)) <= 200 * slack


def test_ipv4_routes_that_vanish_silently_are_noticed(lab):
    with lab.network("a b\n", "babeld", ipv4=True) as bed:
        assert list(bed.routes.tables[0].values()) == [Hop(1, 0)] * 2
        bed.daemons.freeze(0)
        run_ip(bed.fabric.routers[0], ["link set eth0 down"])
        wait_for(lambda: bed.refresh() or bed.routes.tables[0] == {}, 10)
        assert bed.dump(lab.folder / "dump") is None
        bed.routes.tables[0][1] = Hop(1, 0)
        assert "disagrees" in bed.dump(lab.folder / "dump")


def test_a_pair_that_never_heals_is_a_failed_check(lab):
    with lab.network(TRIANGLE, "fixed") as bed:
        bed.options = dataclasses.replace(bed.options, timeout=2)
        bed.daemons.freeze(bed.network.link_ports[0][0].node)
        failed_at, _ = bed.fail(Failure("link", 0))
        assert trials.settle(bed, failed_at, 1).problems == [
            "some pairs are still broken after 2 s"]


def test_a_wrong_load_is_a_failed_check(lab):
    with lab.network(TRIANGLE, "fixed") as bed:
        honest = bed.daemons.status
        bed.daemons.status = lambda node: {**honest(node), "load": 1}
        (problem,) = trials.settle(bed, time.monotonic(), 0.5).problems
    # Three times a diameter of 1, in update intervals of four Hellos.
    assert f"loads were not right within {12 * HELLO:g} s" in problem


def test_links_lose_and_delay_what_they_are_told_to(lab, require_program):
    require_program("wirefilter")
    with lab.network(TRIANGLE, "babeld", delay=30) as bed, \
            contextlib.closing(Stream(bed, 0, 1)) as stream:
        times = []
        for _ in range(9):
            start = time.monotonic()
            stream.send()
            assert stream.receive(5)
            times.append(time.monotonic() - start)
        assert 0.029 <= statistics.median(times) < 0.06

        for node in bed.network.nodes:
            bed.daemons.freeze(node)
        bed.faults.lose(bed.network.ports, 30)
        for _ in range(1000):
            stream.send()
            time.sleep(0.001)
            stream.receive()
        while stream.receive(0.3):
            pass
        assert stream.received / stream.sent == pytest.approx(0.7, abs=0.08)
