"""Cuts and damages links in the wire's namespace, where no sender gets an error."""

import time
from collections.abc import Iterable, Sequence

from . import netlink, programs
from .collector import urgent
from .namespace import Namespace
from .topology import Port

TABLE = "lab"
RULES = f"""
table bridge {TABLE} {{
    set dead {{ type iface_index; }}
    set dark {{ type iface_index; }}
    set deaf {{ type iface_index; }}
    set deaf_to_multicast {{ type iface_index; }}
    chain forward {{
        type filter hook forward priority 0;
        iif @dead drop
        oif @dead drop
        iif @dark drop
        oif @dark drop
        oif @deaf drop
        oif @deaf_to_multicast ip6 daddr ff02::1:6 drop
    }}
    chain input {{ type filter hook input priority 0; policy drop; }}
}}
"""


class Faults:
    """A `dead` port passes nothing either way, a `deaf` one receives nothing, and one that is
    `deaf_to_multicast` receives nothing that is sent to Babel's multicast group. `dark` is
    `dead` for a while; it is a state of its own so that its end revives no dead port."""

    def __init__(self, wire: Namespace) -> None:
        self._wire = wire
        self._nft(RULES)
        with wire.entered():
            self._filter = netlink.open_socket(netlink.NETLINK_NETFILTER)
            self._links = netlink.open_socket()

    def mark(self, state: str, ports: Iterable[Port], marked: bool = True) -> tuple[float, float]:
        """Changes all the ports at one instant. Returns it, and how far off it may be."""
        request = netlink.set_request(TABLE, state, (port.wire_index for port in ports), marked)
        with urgent():
            before = time.monotonic()
            netlink.transact(self._filter, request)
            after = time.monotonic()
        return (before + after) / 2, (after - before) / 2

    def set_carrier(self, ports: Iterable[Port], up: bool) -> None:
        with urgent():
            for port in ports:
                netlink.transact(self._links, netlink.link_request(port.wire_index, up))

    def lose(self, ports: Sequence[Port], percent: float, only_multicast: bool = False) -> None:
        """Drops packets on their way to these ports, each on its own."""
        indices = ", ".join(str(port.wire_index) for port in ports)
        kind = "ip6 daddr ff00::/8 " if only_multicast else ""
        self._nft(f"add rule bridge {TABLE} forward oif {{ {indices} }} {kind}"
                  f"numgen random mod 1000001 < {round(percent * 1e4)} drop\n")

    def _nft(self, script: str) -> None:
        with self._wire.entered():
            programs.run("nft", "-f", "-", text=script)

    def close(self) -> None:
        self._filter.close()
        self._links.close()
