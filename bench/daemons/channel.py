"""What the routers of one radio channel send, neighbour discovery included."""

import contextlib
import signal
import time
from collections.abc import Sequence
from typing import Any

from babel_lab.options import Options
from babel_lab.traffic import Meter

from .layout import Layout
from .rig import boot

LOSS_PERCENT = 10
#: In Hello intervals: how long each step waits, and then for how long it counts.
STEPS = {"start": (0, 5), "clean": (10, 12), "lossy": (24, 24), "death": (0, 5),
         "given_up": (0, 5)}


def measure(kinds: Sequence[str], routers: int = 24, hello: float = 4,
            steps: dict[str, tuple[int, int]] = STEPS) -> dict[str, Any]:
    """Each kind has a channel of its own, and all go through the steps together."""
    layout = Layout()
    parts = {kind: [layout.add_router(kind) for _ in range(routers)] for kind in kinds}
    links = {kind: layout.add_link(*nodes) for kind, nodes in parts.items()}
    results: dict[str, Any] = {kind: {} for kind in kinds}
    with boot(layout) as rig:
        network = rig.fabric.network
        rig.routers.options = Options(wireless=True, hello=hello)
        meters = {kind: rig.stack.enter_context(contextlib.closing(
            Meter(network, rig.fabric.wire, ports=network.link_ports[link])))
            for kind, link in links.items()}
        bare = rig.table_sizes(network.nodes)
        for step, (waiting, counting) in steps.items():
            start = time.monotonic() + waiting * hello
            end = start + counting * hello
            if step == "start":
                for node in network.nodes:
                    rig.routers.start(node)
            elif step == "lossy":
                rig.faults.lose(network.ports, LOSS_PERCENT, only_multicast=True)
            elif step == "death":
                for nodes in parts.values():
                    last = nodes.pop()
                    rig.faults.mark("dead", network.node_ports[last])
                    rig.routers.halt(last, signal.SIGKILL)
            rig.wait(lambda: time.monotonic() >= end, end, step=0.5)
            for kind, nodes in parts.items():
                whole = sum(size >= bare[node] + len(nodes) - 1
                            for node, size in zip(nodes, rig.table_sizes(nodes)))
                results[kind][step] = {**meters[kind].between(start, end), "whole_tables": whole}
    return results
