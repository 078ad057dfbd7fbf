"""`babel-lab topologies list|fetch`."""

import argparse
import csv
import sys

from ..errors import LabError
from .entries import BUILT_IN, BUILT_IN_FILE, read_catalogue
from .store import add_to_cache, find_clean

COLUMNS = ["name", "nodes", "links", "description", "state", "licence", "credit"]


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser("topologies", help="list or fetch the catalogue's networks")
    parser.set_defaults(handler=_list)
    actions = parser.add_subparsers(metavar="list|fetch")
    actions.add_parser("list", help="show each network, its credit and whether it is here")
    fetch = actions.add_parser("fetch", help="add networks to the cache, and print their paths")
    fetch.add_argument("names", nargs="*", metavar="NAME", help="default: all of them")
    fetch.set_defaults(handler=_fetch)


def _built_in_row() -> list[str]:
    lines = BUILT_IN_FILE.read_text(encoding="utf-8").splitlines()
    links = [line.split()[:2] for line in lines if line and not line.startswith("#")]
    nodes = {node for link in links for node in link}
    return [BUILT_IN, str(len(nodes)), str(len(links)), "Synthetic mesh, the default",
            "built in", "MIT", "generated"]


def _list(_: argparse.Namespace) -> int:
    rows = [_built_in_row()] + [
        [entry.name, str(entry.nodes), str(entry.links), entry.description,
         "present" if find_clean(entry) else "not fetched", entry.licence, entry.credit]
        for entry in read_catalogue().values()]
    if not sys.stdout.isatty():
        csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *rows])
        return 0

    from rich.console import Console
    from rich.table import Table

    table = Table(box=None)
    for column in COLUMNS:
        table.add_column(column, justify="right" if column in ("nodes", "links") else "left",
                         overflow="fold", no_wrap=column in ("name", "nodes", "links"))
    for row in rows:
        table.add_row(*row)
    Console().print(table)
    return 0


def _fetch(arguments: argparse.Namespace) -> int:
    catalogue = read_catalogue()
    names = [name.casefold() for name in arguments.names] or list(catalogue)
    for name in names:
        if name != BUILT_IN and name not in catalogue:
            raise LabError(f'the catalogue has no network "{name}"; '
                           f"choose from {', '.join(catalogue)}")

    # One source that is gone must not keep the others from being fetched.
    problems = []
    for name in names:
        entry = catalogue.get(name)
        try:
            print((find_clean(entry) or add_to_cache(entry)) if entry else BUILT_IN_FILE)
        except LabError as error:
            problems.append(str(error))
    if problems:
        raise LabError("\n".join(problems))
    return 0
