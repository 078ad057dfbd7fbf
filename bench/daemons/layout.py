"""Lays several small networks out as unconnected parts of one, so that they run side by side."""

from collections.abc import Iterable

from babel_lab.topology import Network

#: The lab's name for our daemon with its defaults.
OURS = "link"
PEERS = ("babeld", "bird")
KINDS = (OURS, *PEERS)
WIRED_COST = 96


class Layout:
    """Routers and links go by their position. Each router announces one /128."""

    def __init__(self) -> None:
        self.kinds: list[str] = []
        self._links: list[dict[str, object]] = []

    def add_router(self, kind: str) -> int:
        self.kinds.append(kind)
        return len(self.kinds) - 1

    def add_link(self, *nodes: int, cost: int = WIRED_COST) -> int:
        self._links.append({"nodes": nodes, "cost": cost})
        return len(self._links) - 1

    def add_copy(self, network: Network, kind: str) -> list[int]:
        nodes = [self.add_router(kind) for _ in network.nodes]
        for ports in network.link_ports:
            self.add_link(*(nodes[port.node] for port in ports))
        return nodes

    def network(self, redistributed: Iterable[str] = ()) -> Network:
        """The prefixes are the routers' own, in their order, and then `redistributed`."""
        nodes = range(len(self.kinds))
        return Network({
            "name": "bench", "nodes": list(map(str, nodes)), "links": self._links,
            "prefixes": [
                *({"prefix": f"fd00::{node + 1:x}/128", "origins": [node]} for node in nodes),
                *({"prefix": prefix, "origins": []} for prefix in redistributed)]})
