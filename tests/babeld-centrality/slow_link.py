"""A link whose delay can be changed. A relay holds the frames, since not every kernel has netem."""

import collections
import select
import socket
import time

ETH_P_ALL, SOL_PACKET, PACKET_VNET_HDR = 3, 263, 15


class SlowLink:
    def __init__(self, one, other, round_trip):
        self.round_trip = round_trip
        self.held = collections.deque()
        self.ports = []
        middle = one.testbed.node()
        for node, far in ((one, other), (other, one)):
            port, name = f"port{node.number}", f"to{far.number}"
            middle.ip(f"link add {port} type veth peer name {name} netns {node.holder.pid}",
                      f"link set {port} addrgenmode none", f"link set {port} up")
            node.raise_interface(name)
            self.ports.append(middle.open_socket(socket.AF_PACKET, socket.SOCK_RAW))
            # The header says that a frame's checksum has yet to be filled in.
            self.ports[-1].setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
            self.ports[-1].bind((port, ETH_P_ALL))
        one.testbed.repeat(self.step)

    def step(self):
        wait = max(self.held[0][0] - time.monotonic(), 0) if self.held else 0.05
        for port in select.select(self.ports, [], [], wait)[0]:
            self.held.append((time.monotonic() + self.round_trip / 2,
                              self.ports[port is self.ports[0]], port.recv(0x10000)))
        while self.held and self.held[0][0] <= time.monotonic():
            _, port, frame = self.held.popleft()
            port.send(frame)
