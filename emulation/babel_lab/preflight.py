"""Checks the machine before anything is started, and undoes the run's changes afterwards."""

import contextlib
import os
import resource
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import daemons, programs
from .errors import LabError
from .interruption import uninterrupted
from .ledger import Ledger, abandoned
from .topology import Network

SYSCTL_ROOT = Path("/proc/sys")


def needed_limits(network: Network, networks: int) -> dict[str, int]:
    """The kernel limits that all namespaces share, for so many copies of the network."""
    # An interface has an entry for each neighbour, and for each multicast group that it sends to:
    # Babel's, MLD's, all routers, and one solicited-node group for each neighbour.
    neighbours = sum(len(ports) * (2 * len(ports) + 2) for ports in network.link_ports) * networks
    namespaces = (len(network.nodes) + 1) * networks
    return {
        "net.ipv6.neigh.default.gc_thresh2": neighbours,
        "net.ipv6.neigh.default.gc_thresh3": 2 * neighbours,
        "net.core.netdev_max_backlog": 4 * len(network.ports),
        "kernel.pty.max": namespaces + 1024,
        "user.max_net_namespaces": namespaces + 16,
    }


def meet_limits(needed: dict[str, int], ledger: Ledger, may_raise: bool,
                root: Path = SYSCTL_ROOT) -> None:
    """Raises what is too low until the ledger is undone, or says how to."""
    paths = {name: root / name.replace(".", "/") for name in needed}
    # A container does not see the limits of its host.
    low = {name: value for name, value in needed.items()
           if paths[name].exists() and int(paths[name].read_text()) < value}
    remedy = "sysctl -w " + " ".join(f"{name}={value}" for name, value in low.items())
    if low and not may_raise:
        raise LabError("kernel limits are too low for this network; add --raise-limits to raise "
                       f"them until the run ends, or run: {remedy}")
    for name, value in low.items():
        try:
            ledger.change_setting(paths[name], value)
        except OSError as error:
            raise LabError(f"cannot raise {name}: {error.strerror}; "
                           f"run on the host: {remedy}") from error
        print(f"{name} is raised to {value} until the run ends", file=sys.stderr)


def limit_descriptors(network: Network) -> None:
    """Enough for one network and no more, because mnexec closes every possible descriptor."""
    needed = 256 + 6 * len(network.nodes) + 2 * len(network.ports)
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    soft = max(needed, min(hard, 1024))
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, max(soft, hard)))
    except (ValueError, OSError) as error:
        raise LabError(f"this network needs {needed} open files and the limit is {hard}; "
                       f"run: ulimit -n {needed}") from error


def check_machine(variants: Iterable[str]) -> None:
    if os.geteuid() != 0:
        raise LabError("network namespaces need root; use sudo, or `run --backend sim`")
    routing = [name for variant in variants for name in daemons.programs_of(variant)]
    for name in ("mnexec", "ip", "nft", *routing):
        programs.find(name)
    probe = programs.attempt("mnexec", "-n", programs.find("ip"), "link", "add", "type", "veth")
    if probe.returncode != 0:
        raise LabError(f"cannot make a network namespace with a link ({probe.stderr.strip()}); "
                       "in a container add --privileged, or use `run --backend sim`")
    if abandoned():
        print("a killed run left processes or settings behind; `babel-lab clean` removes them",
              file=sys.stderr)


@contextlib.contextmanager
def machine(network: Network, variants: Iterable[str], networks: int,
            raise_limits: bool) -> Iterator[Ledger]:
    """Checks and prepares the machine, and restores it at the end of the block."""
    check_machine(variants)
    limit_descriptors(network)
    ledger = Ledger.create()
    try:
        meet_limits(needed_limits(network, networks), ledger, raise_limits)
        yield ledger
    finally:
        with uninterrupted():
            ledger.undo()
