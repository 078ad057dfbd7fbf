"""Finds and runs the project's other programs and the system's."""

import json
import os
import shutil
import subprocess
from typing import Any

from .errors import LabError

PACKAGES = {
    "babeld": "babeld",
    "bird": "bird2",
    "frr/babeld": "frr",
    "frr/zebra": "frr",
    "ip": "iproute2",
    "mnexec": "mininet",
    "nft": "nftables",
    "tc": "iproute2",
    "unshare": "util-linux",
    "vde_switch": "vde-switch",
    "wirefilter": "vde-wirefilter",
}


def find(name: str) -> str:
    """The program's path: beside the launcher if it is there, else on the PATH or in sbin."""
    ours = os.environ.get("BABEL_BIN_DIR")
    folders = [ours, ours and os.path.join(ours, os.pardir, "sbin"), os.environ.get("PATH"),
               "/usr/sbin", "/sbin"]
    if name.startswith("frr/"):
        # FRR keeps its daemons off the PATH, where its babeld would clash with the other.
        folders = ["/usr/lib/frr", "/usr/libexec/frr"]
    path = shutil.which(os.path.basename(name), path=os.pathsep.join(filter(None, folders)))
    if path:
        return os.path.abspath(path)
    if name in PACKAGES:
        raise LabError(f"{name} is not installed; run: apt-get install {PACKAGES[name]}")
    raise LabError(f"{name} is not built; run: cmake -S . -B build && cmake --build build")


def attempt(name: str, *arguments: object, text: str = "") -> subprocess.CompletedProcess[str]:
    """Runs a program on `text` as its input, whatever its exit status."""
    return subprocess.run(
        [find(name), *map(str, arguments)],
        input=text, capture_output=True, encoding="utf-8", errors="replace")


def run(name: str, *arguments: object, text: str = "") -> str:
    """A program's output. If it fails, raises a LabError with its error message."""
    done = attempt(name, *arguments, text=text)
    if done.returncode != 0:
        raise LabError(done.stderr.strip() or f"{name} failed with status {done.returncode}")
    return done.stdout


def run_json(name: str, *arguments: object) -> Any:
    return json.loads(run(name, *arguments))
