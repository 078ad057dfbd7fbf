"""The lab's daemons, with the further settings and questions that these benchmarks need."""

import os
import re
import signal
import socket
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from babel_lab import programs
from babel_lab.configurations import babeld_configuration, bird_configuration
from babel_lab.daemons import Daemons, programs_of
from babel_lab.errors import LabError
from babel_lab.fabric import Fabric
from babel_lab.options import Options

from .layout import OURS

#: With a weight, the lab configures each link's cost.
OPTIONS = Options(weight="")
SECRET = b"a key for the benchmark and no other use"[:32]


@dataclass
class Role:
    """What a router does beyond the lab's defaults."""

    #: Announces the static routes of its kernel.
    redistributes: bool = False
    #: Announces nothing that it has learnt. Split horizon already has a leaf of the others do so.
    #: It keeps only routes to routers, as a million kernel routes would swamp one machine.
    is_spoke: bool = False
    signs: bool = False
    #: The one processor that it runs on.
    core: int | None = None
    #: For our daemon only.
    statements: list[str] = field(default_factory=list)
    #: In place of its kind's own.
    program: Path | None = None


def _babeld_text(text: str, node: int, kind: str, role: Role) -> str:
    router_id = f"router-id 02:00:00:00:00:00:{(node + 1).to_bytes(2, 'big').hex(':')}"
    lines = ["link-detect true"]
    if role.redistributes:
        lines.append("redistribute ip 2001:db8::/32 proto 4 allow")
    if role.is_spoke:
        lines.append("in ip 2001:db8::/32 deny")
    if role.signs:
        lines += [f"key id bench type hmac-sha256 value {SECRET.hex()}", "default key bench"]
    if kind == OURS:
        lines += ["socket-buffer 0", *role.statements]
    # Last, since the lab's text may give another.
    return "\n".join([*lines, text, router_id, ""])


def _bird_text(text: str, role: Role) -> str:
    edits = [
        (role.redistributes, "protocol kernel {", "protocol kernel { learn;"),
        (role.is_spoke, "export all;", "export where source != RTS_BABEL;"),
        (role.is_spoke, "import all;", "import where net !~ [ 2001:db8::/32+ ];"),
        (role.signs, "type wired;", f'type wired; authentication mac; password "{SECRET.decode()}" '
                                    "{ algorithm hmac sha256; };")]
    for wanted, before, after in edits:
        if wanted and before not in text:
            raise LabError(f"the lab's configuration of BIRD no longer has `{before}`")
        text = text.replace(before, after) if wanted else text
    return text


class Routers(Daemons):
    def __init__(self, fabric: Fabric, kinds: list[str], scratch: Path) -> None:
        super().__init__(fabric, kinds, OPTIONS, scratch)
        self.roles: defaultdict[int, Role] = defaultdict(Role)
        self.options = OPTIONS
        #: Statements for each of our daemons.
        self.common: list[str] = []
        self.programs = {kind: programs.find(programs_of(kind)[0]) for kind in set(kinds)}
        for program in self.programs.values():
            # A program's pages count as dirty until the linker's output has reached the disk.
            with open(program, "rb") as file:
                os.fsync(file.fileno())

    def start(self, node: int) -> None:
        network, kind, role = self._fabric.network, self.variants[node], self.roles[node]
        if kind == "frr":
            super().start(node)
            return
        if kind == "bird":
            text = _bird_text(bird_configuration(network, node, self.options), role)
            flags = ["-f", "-s", self.file(node, "sock")]
        else:
            text = _babeld_text(
                babeld_configuration(network, node, kind, self.options), node, kind,
                replace(role, statements=[*self.common, *role.statements]))
            flags = ["-I", self.file(node, "pid"), "-S", self.file(node, "state"),
                     "-G", self.file(node, "sock")]
        self.file(node, "conf").write_text(text)
        self.processes[node] = self._spawn(
            node, [role.program or self.programs[kind], "-c", self.file(node, "conf"), *flags])
        if role.core is not None:
            os.sched_setaffinity(self.processes[node].pid, [role.core])

    def halt(self, node: int, how: signal.Signals) -> None:
        """Raises unless the daemon ends as that signal should make it."""
        process = self.processes.pop(node)
        process.send_signal(how)
        if (code := process.wait(60)) != (-how if how == signal.SIGKILL else 0):
            raise LabError(self._complaint(node, f"answered {how.name} with status {code}"))

    def tell(self, node: int, request: str) -> None:
        self._ask(node, request)

    def processor_seconds(self, node: int) -> float:
        """In the daemon and in the kernel on its behalf. All three have one thread."""
        return int(self._proc(node, "schedstat").split()[0]) / 1e9

    def private_dirty(self, node: int) -> int:
        return 1024 * int(re.findall(r"Private_Dirty: *(\d+)", self._proc(node, "smaps_rollup"))[0])

    def _proc(self, node: int, name: str) -> str:
        return Path(f"/proc/{self.processes[node].pid}/{name}").read_text()

    def routes_held(self, node: int) -> int:
        """The learnt routes in the daemon's own table, selected or not."""
        if status := self.status(node):
            return int(status["route_counts"]["selected"] + status["route_counts"]["unselected"])
        if self.variants[node] == "babeld":
            return self._babeld_routes(node)
        return self._bird_routes(node)

    def _babeld_routes(self, node: int) -> int:
        """From its log, since it hangs up on a large `dump`."""
        log, counted = self.file(node, "log"), 0
        before = log.stat().st_size
        self.processes[node].send_signal(signal.SIGUSR1)
        for _ in range(60):
            time.sleep(0.5)
            text = log.read_bytes()[before:]
            if counted == (counted := text.count(b" refmetric ")) and b"My id" in text:
                break
        return counted

    def _bird_routes(self, node: int) -> int:
        with socket.socket(socket.AF_UNIX) as channel, channel.makefile("rb") as lines:
            channel.settimeout(60)
            channel.connect(str(self.file(node, "sock")))
            lines.readline()
            channel.sendall(b"show babel routes\n")
            held = 0
            while not re.match(rb"\d{4} |$", line := lines.readline()):
                held += b" fe80:" in line
            return held
