"""Makes every link slow, with a long first-in, first-out queue in each direction."""

from . import programs
from .fabric import Fabric, run_ip
from .namespace import Namespace

#: Where the queue is: on the sender's own interface, or in the wire.
QUEUES = ("router", "modem")
SHAPER = "tbf rate 2mbit burst 4k latency 1s"


def add_queues(fabric: Fabric, queue: str) -> None:
    network = fabric.network
    if queue == "router":
        for namespace, ports in zip(fabric.routers, network.node_ports):
            _shape(namespace, [port.name for port in ports])
        return
    _shape(fabric.wire, [port.wire_name for port in network.ports])
    # A frame that crosses a veth pair stays charged to its socket, which lets SIOCOUTQ and TCP
    # see the modem's queue. A promiscuous bridge forwards a copy, which belongs to no socket.
    run_ip(fabric.wire, (f"link set link{link} promisc on" for link in range(len(network.costs))))


def _shape(namespace: Namespace, interfaces: list[str]) -> None:
    with namespace.entered():
        programs.run("tc", "-batch", "-", text="".join(
            f"qdisc add dev {name} root {SHAPER}\n" for name in interfaces))
