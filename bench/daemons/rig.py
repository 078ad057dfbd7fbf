"""A booted layout. It is the lab's fabric, with Linux's default socket buffers left as they are."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from babel_lab import preflight
from babel_lab.errors import LabError
from babel_lab.fabric import Fabric
from babel_lab.faults import Faults
from babel_lab.interruption import uninterrupted

from .layout import Layout
from .routers import Routers


@dataclass
class Rig:
    layout: Layout
    fabric: Fabric
    faults: Faults
    routers: Routers
    #: Takes instruments down before the network.
    stack: contextlib.ExitStack

    def silence(self, link: int, silent: bool = True) -> float:
        """Returns the instant from which packets vanish, or pass again."""
        return self.faults.mark("dead", self.fabric.network.link_ports[link], silent)[0]

    def unplug(self, link: int, unplugged: bool = True) -> float:
        instant = time.monotonic()
        self.faults.set_carrier(self.fabric.network.link_ports[link], up=not unplugged)
        return instant

    def wait(self, done: Callable[[], object], seconds: float, step: float = 0.1) -> bool:
        """False if the time runs out first. Raises if a daemon dies."""
        deadline = time.monotonic() + seconds
        while not done():
            self.routers.check()
            if time.monotonic() >= deadline:
                return False
            time.sleep(step)
        return True

    def require(self, what: str, done: Callable[[], object], seconds: float = 60) -> None:
        if not self.wait(done, seconds):
            raise LabError(f"waited {seconds:g} s in vain for {what}")

    def await_rest(self, node: int) -> None:
        """Gives a daemon that has just started up to 10 s to finish its first work."""
        def rests() -> bool:
            before = self.routers.processor_seconds(node)
            time.sleep(0.1)
            return self.routers.processor_seconds(node) - before < 0.005
        self.require("a daemon to listen", self.routers.file(node, "sock").exists)
        self.wait(rests, 10, step=0)

    def read(self, node: int, name: str) -> str:
        """A file of the router's /proc/net."""
        with self.fabric.routers[node].entered(), open(f"/proc/thread-self/net/{name}") as file:
            return file.read()

    def counter(self, node: int, name: str) -> int:
        words = self.read(node, "snmp6").split()
        return int(words[words.index(name) + 1])

    def table_sizes(self, nodes: Iterable[int]) -> list[int]:
        """Every IPv6 route counts, the kernel's own too. It takes no dump."""
        return [int(self.read(node, "rt6_stats").split()[3], 16) for node in nodes]


@contextlib.contextmanager
def boot(layout: Layout) -> Iterator[Rig]:
    """No daemon runs yet. Nothing of it outlives the block."""
    network = layout.network()
    with preflight.machine(network, set(layout.kinds), networks=1, raise_limits=False) as ledger:
        stack = contextlib.ExitStack()
        try:
            fabric = stack.enter_context(contextlib.closing(Fabric(network, ledger)))
            fabric.build()
            faults = stack.enter_context(contextlib.closing(Faults(fabric.wire)))
            yield Rig(layout, fabric, faults, Routers(fabric, layout.kinds, ledger.folder), stack)
        finally:
            with uninterrupted():
                stack.close()
