"""Works inside a network namespace without starting a process there."""

import contextlib
import ctypes
import os
from collections.abc import Iterator
from pathlib import Path

from .errors import LabError

CLONE_NEWNET = 0x40000000
OWN = "/proc/thread-self/ns/net"
_libc = ctypes.CDLL(None, use_errno=True)


def _join(descriptor: int) -> None:
    if _libc.setns(descriptor, CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Namespace:
    """The network namespace of a process, which is never the caller's own."""

    def __init__(self, pid: int) -> None:
        self._descriptor = os.open(f"/proc/{pid}/ns/net", os.O_RDONLY)
        self.inode = os.fstat(self._descriptor).st_ino
        if self.inode == os.stat(OWN).st_ino:
            os.close(self._descriptor)
            raise LabError(f"process {pid} did not get a network namespace of its own")

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets and processes that this thread makes meanwhile stay in the namespace."""
        home = os.open(OWN, os.O_RDONLY)
        try:
            _join(self._descriptor)
            yield
        finally:
            _join(home)
            os.close(home)

    def configure(self, settings: dict[str, int]) -> None:
        """Sets those of the `net.` sysctls that this kernel has."""
        with self.entered():
            for name, value in settings.items():
                path = Path("/proc/sys/net", *name.split("."))
                if path.exists():
                    path.write_text(str(value))

    def close(self) -> None:
        os.close(self._descriptor)


def residents(namespaces: list[Namespace]) -> list[int]:
    """The other processes that live in these namespaces."""
    inodes = {namespace.inode for namespace in namespaces}
    found = []
    for name in os.listdir("/proc"):
        with contextlib.suppress(OSError):
            if name.isdecimal() and os.stat(f"/proc/{name}/ns/net").st_ino in inodes:
                found.append(int(name))
    return [pid for pid in found if pid != os.getpid()]
