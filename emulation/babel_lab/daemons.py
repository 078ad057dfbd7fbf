"""Configures, starts and stops the routing daemon of each router."""

import json
import math
import signal
import socket
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import programs
from .errors import LabError
from .fabric import Fabric, run_ip
from .options import OWN_VARIANTS, Options
from .topology import Network

LOG_LINES_SHOWN = 20
#: The default of `smoothing-half-life`, in seconds: see babeld(8).
BABELD_HALF_LIFE = 4


def program_of(variant: str) -> str:
    return "babeld-centrality" if variant in OWN_VARIANTS else variant


def _rxcost(cost: int, wireless: bool) -> int:
    """What both ends configure to get a link cost in proportion to `cost`."""
    if not wireless:
        return cost
    # ETX starts at 256, not 96, and above that it multiplies the costs of the two directions
    # (RFC 8966, appendix A.2.2).
    ratio = cost / 96
    return round(256 * min(ratio, math.sqrt(ratio)))


def _interface_costs(network: Network, node: int, options: Options) -> dict[str, int | None]:
    """None leaves the daemon's own default."""
    return {port.name: None if options.weight is None
            else _rxcost(network.costs[port.link], options.wireless)
            for port in network.node_ports[node]}


def babeld_configuration(network: Network, node: int, variant: str, options: Options) -> str:
    """Stock babeld and our daemon get the same lines; ours gets its variant on top."""
    lines = []
    if variant in OWN_VARIANTS:
        policy, fast_repair = OWN_VARIANTS[variant]
        lines += [f"hello-policy {policy}", f"fast-repair {str(fast_repair).lower()}"]
    for name, cost in _interface_costs(network, node, options).items():
        lines.append(
            f"interface {name} type {'wireless' if options.wireless else 'wired'} "
            f"hello-interval {options.hello:.2f} update-interval {options.update:.2f}"
            + (f" rxcost {cost}" if cost else ""))
    return "\n".join(lines) + "\n"


def bird_configuration(network: Network, node: int, options: Options) -> str:
    families = ["ipv6", "ipv4"] if options.ipv4 else ["ipv6"]
    lines = [
        "log stderr { warning, error, fatal, bug };",
        f"router id {node + 1};",
        "protocol device {}",
        f'protocol direct {{ {"; ".join(families)}; interface "lo"; }}',
        *(f"protocol kernel {{ {family} {{ export where source = RTS_BABEL; }}; }}"
          for family in families),
        "protocol babel {",
        *(f"    {family} {{ import all; export all; }};" for family in families)]
    for name, cost in _interface_costs(network, node, options).items():
        lines.append(
            f'    interface "{name}" {{ type {"wireless" if options.wireless else "wired"}; '
            f"hello interval {options.hello * 1e3:.0f} ms; "
            f"update interval {options.update * 1e3:.0f} ms;"
            + (f" rxcost {cost};" if cost else "") + " };")
    return "\n".join(lines) + "\n}\n"


class Daemons:
    """One for each router, with its configuration, state, socket and log in `scratch`."""

    def __init__(self, fabric: Fabric, variant: str, options: Options, scratch: Path) -> None:
        self._fabric = fabric
        self._variant = variant
        self._options = options
        self._scratch = scratch
        self.processes: dict[int, subprocess.Popen[bytes]] = {}

    def file(self, node: int, suffix: str) -> Path:
        return self._scratch / f"{node}.{suffix}"

    def start(self, node: int) -> None:
        network, configuration = self._fabric.network, self.file(node, "conf")
        arguments: list[object] = [programs.find(program_of(self._variant)), "-c", configuration]
        if self._variant == "bird":
            configuration.write_text(bird_configuration(network, node, self._options))
            arguments += ["-f", "-s", self.file(node, "sock")]
        else:
            configuration.write_text(
                babeld_configuration(network, node, self._variant, self._options))
            arguments += ["-I", self.file(node, "pid"), "-S", self.file(node, "state"),
                          "-G" if self._variant == "babeld" else "-g", self.file(node, "sock")]
        self.processes[node] = self._fabric.spawn(
            node, list(map(str, arguments)), self.file(node, "log"))

    def freeze(self, node: int) -> None:
        self.processes[node].send_signal(signal.SIGSTOP)

    def thaw(self, node: int) -> None:
        self.processes[node].send_signal(signal.SIGCONT)

    def stop(self, node: int) -> None:
        """Ends a daemon, frozen or not, and empties its table. It gets to save its seqno: with a
        random one, its neighbours would ignore it for minutes."""
        process = self.processes.pop(node)
        process.terminate()
        process.send_signal(signal.SIGCONT)
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            raise LabError(self._complaint(node, "ignored SIGTERM for 10 s")) from None
        run_ip(self._fabric.routers[node], [
            f"route flush root {everything} protocol {protocol}"
            for everything in ("::/0", "0.0.0.0/0") for protocol in ("babel", "bird")])

    def check(self) -> None:
        """Raises if a daemon has ended by itself."""
        for node, process in self.processes.items():
            code = process.poll()
            if code is not None:
                how = f"of signal {-code}" if code < 0 else f"with status {code}"
                raise LabError(self._complaint(node, f"died {how}"))

    def status(self, node: int) -> dict[str, Any] | None:
        """What `babelctl status --json` prints, or None for a stock daemon."""
        if self._variant not in OWN_VARIANTS:
            return None
        status: dict[str, Any] = json.loads(self._ask(node, "status"))
        return status

    def set_smoothing(self, on: bool) -> None:
        """Switches stock babeld's smoothing of metrics off, or back to its default."""
        for node in self.processes:
            self._ask(node, f"smoothing-half-life {BABELD_HALF_LIFE if on else 0}")

    def _ask(self, node: int, request: str) -> bytes:
        try:
            with socket.socket(socket.AF_UNIX) as channel, channel.makefile("rb") as lines:
                channel.settimeout(10)
                channel.connect(str(self.file(node, "sock")))
                _read_reply(lines)
                channel.sendall(request.encode() + b"\n")
                return _read_reply(lines)
        except OSError as error:
            self.check()
            raise LabError(self._complaint(node, f"did not take `{request}` ({error})")) from error

    def _complaint(self, node: int, what: str) -> str:
        lines = self.file(node, "log").read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]
        log = "its log ends:\n    " + "\n    ".join(lines) if lines else "its log is empty"
        name = self._fabric.network.names[node]
        return f"{program_of(self._variant)} on router {name!r} (node {node}) {what}; {log}"


def _read_reply(lines: Iterable[bytes]) -> bytes:
    """The greeting and each reply on the local socket end in a line `ok`, `no` or `bad`."""
    reply = b""
    for line in lines:
        if line == b"ok\n":
            return reply
        if line.split()[:1] in ([b"no"], [b"bad"]):
            raise ConnectionError(f"it answered {line.decode(errors='replace').strip()}")
        reply += line
    raise ConnectionError("it closed the connection")
