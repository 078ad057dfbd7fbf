"""Babel packets on a node's interfaces, as tshark reads them."""

import itertools
import signal

from testbed import wait_for


class Capture:
    def __init__(self, node):
        self.node = node
        self.file = node.folder / "capture.pcapng"
        log = node.folder / "capture.log"
        self.process = node.spawn("dumpcap", "-q", "-i", "any", "-f", "udp port 6696",
                                  "-a", "duration:120", "-w", self.file, log=log)
        wait_for(lambda: "File:" in log.read_text())

    def packets(self, *fields):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(timeout=30)
        columns = itertools.chain.from_iterable(("-e", field) for field in fields)
        output = self.node.run("tshark", "-n", "-r", self.file, "-T", "fields", *columns).stdout
        return [dict(zip(fields, line.split("\t"))) for line in output.splitlines()]


def numbers(packets, field):
    return {int(text, 0) for packet in packets for text in packet[field].split(",") if text}
