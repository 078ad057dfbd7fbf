"""`babel-lab up`: a converged network at Mininet's prompt."""

import argparse
import shlex
import sys
from pathlib import Path

from . import catalogue, mininet_adapter, preflight, programs
from .fabric import host_names
from .options import OWN_VARIANTS, Options
from .testbed import Testbed, boot
from .topology import make_plan
from .trials import converge


def up(arguments: argparse.Namespace, options: Options) -> int:
    plan = make_plan(catalogue.ensure(arguments.topology), options, "nodes", "all", arguments.mix)
    variant = next(iter(plan.mixes), arguments.variant or "link")
    daemons = set(plan.daemons_of(variant))
    with preflight.machine(plan.network, daemons, 1, arguments.raise_limits) as ledger:
        print(f"{variant}: booting {len(plan.network.nodes)} routers", file=sys.stderr)
        with boot(plan, variant, options, ledger) as bed:
            for problem in converge(bed).problems:
                print(f"warning: {problem}", file=sys.stderr)
            _prepare_prompt(bed)
            mininet_adapter.load("cli").CLI(bed.fabric.net)
    return 0


def _prepare_prompt(bed: Testbed) -> None:
    """Gives each router's shell its `$LOG`, `$SOCKET` and our programs, and shows what to try."""
    names = host_names(bed.network)
    path = shlex.quote(str(Path(programs.find("centrality")).parent)) + ":$PATH"
    for node, name in enumerate(names):
        log, socket = (shlex.quote(str(bed.daemons.file(node, kind))) for kind in ("log", "sock"))
        bed.fabric.net[name].cmd(f"export LOG={log} SOCKET={socket} PATH={path}")
    first, second = (names[port.node] for port in bed.network.link_ports[0][:2])
    examples = ["net", f"{first} ip -6 route", f"{first} ping -c 3 {names[-1]}",
                f"link {first} {second} down", f"{first} cat $LOG"]
    ours = [name for name, variant in zip(names, bed.daemons.variants) if variant in OWN_VARIANTS]
    if ours:
        examples.append(f"{ours[0]} babelctl --socket $SOCKET load")
    print("The network has converged. Try:", *examples, "exit", sep="\n    ", file=sys.stderr)
