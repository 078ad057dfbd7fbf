"""Delays links: with netem, or with vde's wirefilter where the kernel lacks it.

The vde programs quit at the end of their input, so they get a pipe that stays open.
"""

import subprocess
import time
from pathlib import Path

from . import programs
from .errors import LabError
from .fabric import Fabric, new_bridge, run_ip
from .topology import Port


def delay_links(fabric: Fabric, links: list[int], delay: float, jitter: float,
                scratch: Path) -> None:
    """From now on a packet takes `delay` milliseconds over each link, and up to `jitter` more."""
    mean, spread = delay + jitter / 2, jitter / 2
    members = [fabric.network.link_ports[link] for link in links]
    commands = "".join(
        f"qdisc add dev {port.wire_name} root netem limit 100000 "
        f"delay {mean * 1e3:.0f}us {spread * 1e3:.0f}us\n" for ports in members for port in ports)
    with fabric.wire.entered():
        if programs.attempt("tc", "-batch", "-", text=commands).returncode == 0:
            return
    # A wirefilter delays both directions. One serves a link of two; a packet that crosses a
    # segment passes two of them.
    shares = {ports[0]: 1.0 for ports in members if len(ports) == 2}
    shares |= {port: 0.5 for ports in members if len(ports) > 2 for port in ports}
    _prepare_detours(fabric, list(shares), scratch)
    for port, share in shares.items():
        fabric.spawn(None, [
            programs.find("wirefilter"), "-v", f"{_hub(scratch, port)}:tap://out{port.wire_index}",
            "-d", f"{mean * share:g}+{spread * share:g}",
        ], scratch / "vde.log", stdin=subprocess.PIPE)
    fabric.await_bridges()
    run_ip(fabric.wire, [
        f"link set {port.wire_name} master side{port.wire_index}" for port in shares])


def _hub(scratch: Path, port: Port) -> Path:
    return scratch / f"hub{port.wire_index}"


def _prepare_detours(fabric: Fabric, ports: list[Port], scratch: Path) -> None:
    """Lays a side bridge, a tap with a hub behind it, and a second tap on the link's bridge."""
    for port in ports:
        index = port.wire_index
        run_ip(fabric.wire, [
            new_bridge(f"side{index}"),
            f"tuntap add in{index} mode tap", f"link set in{index} master side{index} up",
            f"tuntap add out{index} mode tap", f"link set out{index} master link{port.link} up"])
        fabric.spawn(None, [
            programs.find("vde_switch"), "--hub", "--tap", f"in{index}",
            "--sock", str(_hub(scratch, port))], scratch / "vde.log", stdin=subprocess.PIPE)
    deadline = time.monotonic() + 10
    while not all((_hub(scratch, port) / "ctl").exists() for port in ports):
        if time.monotonic() > deadline:
            raise LabError(f"vde_switch did not start: {(scratch / 'vde.log').read_text()}")
        time.sleep(0.05)
