"""Random faults in a mesh of sanitised daemons. It passes or fails, also on a busy machine."""

import contextlib
import os
import random
import re
import shutil
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from babel_lab import netlink, programs
from babel_lab.errors import LabError
from babel_lab.fabric import run_ip
from babel_lab.options import Options
from babel_lab.paths import Paths, Verdict
from babel_lab.routes import Decoder, dump_routes
from babel_lab.topology import make_plan
from campaigns.programs import ROOT

from .layout import OURS, Layout
from .rig import Rig, boot

#: Seconds in which every pair must deliver again, and for which it must then stay so.
TIME_LIMIT, STEADY = 60, 2
MOST_AT_ONCE = 4
LONGEST_FAULT = 8
#: Where a failed soak leaves the daemons' logs.
EVIDENCE = ROOT / "results" / "bench" / "soak"
FINDING = re.compile(r".*(Sanitizer|runtime error).*")
Fault = Callable[[int], contextlib.AbstractContextManager[None]]


class _Faults:
    """Each lasts as long as its block, and strikes a router or one of its links."""

    def __init__(self, rig: Rig, chance: random.Random) -> None:
        self._rig, self._routers, self._chance = rig, rig.routers, chance
        self.mild: dict[str, Fault] = {
            "drain": self._drain, "stall": self._stall, "reload": self._reload,
            "flushed routes": self._flush, "interface down": self._interface_down,
            "silent link": lambda node: self._link(node, rig.silence),
            "lost carrier": lambda node: self._link(node, rig.unplug)}
        self.endings: dict[str, Fault] = {
            "kill -9": lambda node: self._end(node, signal.SIGKILL),
            "kill -9, state lost": lambda node: self._end(node, signal.SIGKILL, forget=True),
            "graceful restart": lambda node: self._end(node, signal.SIGTERM),
            "full stop": lambda node: self._end(node, signal.SIGINT)}

    @contextlib.contextmanager
    def _end(self, node: int, how: signal.Signals, forget: bool = False) -> Iterator[None]:
        self._routers.halt(node, how)
        if forget:
            self._routers.file(node, "state").unlink()
        yield
        self._routers.start(node)

    @contextlib.contextmanager
    def _drain(self, node: int) -> Iterator[None]:
        self._routers.tell(node, "drain")
        yield
        self._routers.tell(node, "undrain")

    @contextlib.contextmanager
    def _stall(self, node: int) -> Iterator[None]:
        self._routers.freeze(node)
        yield
        self._routers.thaw(node)

    @contextlib.contextmanager
    def _reload(self, node: int) -> Iterator[None]:
        self._routers.processes[node].send_signal(signal.SIGHUP)
        yield

    @contextlib.contextmanager
    def _flush(self, node: int) -> Iterator[None]:
        # One pass, since `ip route flush` goes on for as long as the daemon puts routes back.
        with self._rig.fabric.routers[node].entered():
            programs.attempt("ip", "-force", "-batch", "-", text="".join(
                f"route delete {prefix} protocol babel\n"
                for prefix in self._rig.fabric.network.prefixes))
        yield

    @contextlib.contextmanager
    def _interface_down(self, node: int) -> Iterator[None]:
        port = self._chance.choice(self._rig.fabric.network.node_ports[node])
        run_ip(self._rig.fabric.routers[node], [f"link set {port.name} down"])
        yield
        run_ip(self._rig.fabric.routers[node], [f"link set {port.name} up"])

    @contextlib.contextmanager
    def _link(self, node: int, fail: Callable[[int, bool], float]) -> Iterator[None]:
        link = self._chance.choice(self._rig.fabric.network.node_ports[node]).link
        fail(link, True)
        yield
        # Both ends may have chosen this link.
        with contextlib.suppress(FileNotFoundError):
            fail(link, False)


class _Soak:
    def __init__(self, rig: Rig, seed: int) -> None:
        self._rig, self._network = rig, rig.fabric.network
        self._chance = random.Random(seed)
        self._faults = _Faults(rig, self._chance)
        self._paths, self._decoder = Paths(self._network), Decoder(self._network)
        self._dumpers = []
        for namespace in rig.fabric.routers:
            with namespace.entered():
                self._dumpers.append(rig.stack.enter_context(netlink.open_socket()))
        #: These never restart, so that what they leak adds up.
        self._elders = self._network.nodes[::3]
        self.counts: Counter[str] = Counter()
        self.healing: list[float] = []

    def _verdict(self) -> Verdict:
        return self._paths.judge([dict(dump_routes(channel, self._decoder, node))
                                  for node, channel in enumerate(self._dumpers)])

    def _await_healing(self, after: str) -> float:
        """Returns the seconds until every pair delivered for good."""
        start = since = time.monotonic()

        def steady() -> bool:
            nonlocal since
            if self._verdict() < Verdict.DETOURS:
                since = time.monotonic()
            return time.monotonic() - since >= STEADY
        if not self._rig.wait(steady, TIME_LIMIT, step=0.25):
            raise LabError(f"some pairs are still broken {TIME_LIMIT} s after {after}")
        return since - start

    def _round(self) -> None:
        struck = []
        with contextlib.ExitStack() as stack:
            for node in self._chance.sample(self._network.nodes,
                                            self._chance.randint(1, MOST_AT_ONCE)):
                choices = self._faults.mild | ({} if node in self._elders else self._faults.endings)
                name = self._chance.choice(list(choices))
                struck.append(f"{name} at {node}")
                self.counts[name] += 1
                stack.enter_context(choices[name](node))
                time.sleep(self._chance.random() ** 2)
            time.sleep(LONGEST_FAULT * self._chance.random() ** 2)
        self.healing.append(round(self._await_healing(", ".join(struck)), 2))
        print(f"soak: {', '.join(struck)}: whole after {self.healing[-1]} s", file=sys.stderr)

    def _descriptors(self) -> list[int]:
        return [len(os.listdir(f"/proc/{self._rig.routers.processes[node].pid}/fd"))
                for node in self._elders]

    def run(self, seconds: float) -> None:
        routers = self._rig.routers
        for node in self._network.nodes:
            routers.roles[node].statements.append("graceful-restart true")
            routers.start(node)
        self._await_healing("the start")
        descriptors, end = self._descriptors(), time.monotonic() + seconds
        while time.monotonic() < end:
            self._round()
        if self._descriptors() != descriptors:
            raise LabError(f"open files went from {descriptors} to {self._descriptors()}")
        for node in self._network.nodes:
            # LeakSanitizer reports at the exit, and changes its status.
            routers.halt(node, signal.SIGINT)
            if found := FINDING.search(routers.file(node, "log").read_text(errors="replace")):
                raise LabError(f"router {node} logged: {found[0]}")


def sanitised_daemon() -> Path:
    path = Path(os.environ.get("BABEL_ASAN_DAEMON", ROOT / "build-asan/bin/babeld-centrality"))
    if not path.exists() or b"__asan_init" not in path.read_bytes():
        raise LabError(f"{path} is no daemon built with ASan; run: cmake --preset asan && "
                       "cmake --build --preset asan --target babeld-centrality")
    return path


def measure(daemon: Path, topology: str = "mesh30", seconds: float = 1800,
            seed: int = 1) -> dict[str, Any]:
    """Raises at the first crash, leak, or pair that does not heal."""
    layout = Layout()
    layout.add_copy(make_plan(topology, Options(), "nodes", "all").network, OURS)
    with boot(layout) as rig:
        rig.routers.programs[OURS] = str(daemon)
        soak = _Soak(rig, seed)
        try:
            soak.run(seconds)
        except LabError as error:
            EVIDENCE.mkdir(parents=True, exist_ok=True)
            for node in rig.fabric.network.nodes:
                shutil.copy(rig.routers.file(node, "log"), EVIDENCE)
                (EVIDENCE / f"{node}.routes").write_text(rig.read(node, "ipv6_route"))
            raise LabError(f"{error}; the logs and tables are in {EVIDENCE}") from error
    return {"seconds": seconds, "seed": seed, "routers": len(layout.kinds),
            "faults": dict(sorted(soak.counts.items())), "healing": soak.healing}
