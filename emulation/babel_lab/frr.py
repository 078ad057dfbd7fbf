"""What it takes to run FRR's zebra and babeld in one namespace among many."""

import socket
import time
from collections.abc import Callable
from pathlib import Path

from . import programs

#: FRR writes to fixed paths, so each router gets its own in a private mount table.
SANDBOX = 'mount --bind "$0" /run/frr && mount -t tmpfs none /var/tmp && exec "$@"'
TIMEOUT = 30.0


def prepare(folder: Path) -> None:
    """The folder keeps babeld's state from one start to the next."""
    folder.mkdir(exist_ok=True)
    (folder / "empty.conf").write_text("")
    for name in ("zserv.api", "babeld.vty"):
        (folder / name).unlink(missing_ok=True)


def command(name: str, folder: Path) -> list[object]:
    # FRR insists that its user be in the group frrvty.
    return [programs.find("unshare"), "--mount", "sh", "-c", SANDBOX, folder,
            programs.find(f"frr/{name}"), "-f", "/run/frr/empty.conf", "-u", "root", "-g", "frrvty",
            "-P", "0", "--log", "stdout", "--log-level", "warnings"]


def await_zebra(folder: Path) -> None:
    _await((folder / "zserv.api").exists, "zebra opened no socket")


def configure(folder: Path, interfaces: list[str], text: str) -> None:
    """Sends the configuration once zebra has told babeld of the interfaces. Given it at the
    start, FRR 8.4 joins the multicast group twice, fails, and receives no multicast."""
    with socket.socket(socket.AF_UNIX) as channel:
        channel.settimeout(TIMEOUT)
        _await(lambda: channel.connect_ex(str(folder / "babeld.vty")) == 0,
               "babeld opened no socket")
        _execute(channel, "enable")

        def knows_interfaces() -> bool:
            lines = _execute(channel, "show babel interface").splitlines()
            return all(f"{name} is up" in lines for name in interfaces)

        _await(knows_interfaces, "zebra named no interfaces")
        for line in ["configure terminal", *text.splitlines()]:
            _execute(channel, line)


def _await(condition: Callable[[], bool], problem: str) -> None:
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"{problem} in {TIMEOUT:g} s")
        time.sleep(0.02)


def _execute(channel: socket.socket, line: str) -> str:
    """A command ends in a zero byte, and its reply in three and a status."""
    channel.sendall(line.encode() + b"\0")
    reply = b""
    while reply[-4:-1] != bytes(3):
        if not (part := channel.recv(65536)):
            raise ConnectionError("it closed the connection")
        reply += part
    text = reply[:-4].decode(errors="replace")
    if reply[-1]:
        raise ConnectionError(f"it refused `{line.strip()}`: {text.strip()}")
    return text
