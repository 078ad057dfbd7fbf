"""Debian's Mininet, kept from changing the host and from making links one process at a time."""

import importlib
import importlib.util
import sys
import types
from typing import Any

from .errors import LabError


def load(name: str) -> Any:
    """One of Mininet's modules. It has no type annotations."""
    if "distutils" not in sys.modules and importlib.util.find_spec("distutils") is None:
        # Python 3.12 dropped it. Mininet uses it only for the version of Open vSwitch.
        version = types.ModuleType("distutils.version")
        vars(version)["StrictVersion"] = str
        sys.modules.update({"distutils": types.ModuleType("distutils"), version.__name__: version})
    try:
        return importlib.import_module(f"mininet.{name}")
    except ImportError as error:
        raise LabError(f"{sys.executable} cannot import Mininet ({error}); "
                       "run: apt-get install mininet") from error


def empty_network() -> Any:
    """A `Mininet` without switch or controller."""
    mininet = load("net").Mininet
    # Otherwise it calls fixLimits(), which changes the host's sysctls for good and raises socket
    # buffers enough to hide overflows.
    mininet.inited = True
    return mininet(controller=None, build=False)


def adopt_link(net: Any, ends: list[tuple[Any, str, str | None]]) -> None:
    """Tells Mininet of an existing link, given each end's host, interface and address."""
    base = load("link").Link
    existing = type("Link", (base,), {
        "makeIntfPair": lambda *arguments, **keywords: None,
        "__str__": lambda _: "<->".join(f"{host}:{name}" for host, name, _ in ends)})
    (first, first_name, _), (second, second_name, _) = ends
    link = existing(first, second, intfName1=first_name, intfName2=second_name, up=None)
    for interface, (_, _, address) in zip((link.intf1, link.intf2), ends):
        # The prompt puts this in place of a host's name, as in `r1 ping r2`.
        interface.ip = address
        interface.updateIP = interface.IP
    net.links.append(link)
