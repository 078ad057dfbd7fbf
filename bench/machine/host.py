"""A router inside the machine: a network namespace with one address."""

import itertools
import json
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

PROGRAMS = {"babeld": "/usr/sbin/babeld", "ours": "/mnt/bin/babeld-centrality"}
PING_INTERVAL = 0.1
_numbers = itertools.count(2)


def shell(script: str, namespace: str = "") -> str:
    inside = ["ip", "netns", "exec", namespace] if namespace else []
    done = subprocess.run([*inside, "sh", "-ec", script], capture_output=True, text=True,
                          timeout=300)
    if done.returncode != 0:
        raise RuntimeError(f"{script}\n{done.stdout}{done.stderr}")
    return done.stdout


def wait_for(condition: Callable[[], object], seconds: float = 90) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not so after {seconds} s")
        time.sleep(0.5)


class Host:
    def __init__(self) -> None:
        self.number = next(_numbers)
        self.name = f"host{self.number}"
        self.address = f"fd00::{self.number}"
        self.link_local = f"fe80::{self.number}"
        self.interfaces: list[str] = []
        self.log = Path(f"/mnt/work/{self.name}.log")
        self._processes: list[subprocess.Popen[bytes]] = []
        shell(f"ip netns add {self.name}")
        self.run(f"ip link set lo up; ip address add {self.address} dev lo")

    def run(self, script: str) -> str:
        return shell(script, self.name)

    def spawn(self, *command: str, output: Path | None = None) -> subprocess.Popen[bytes]:
        with open(output or self.log, "w" if output else "a") as file:
            self._processes.append(subprocess.Popen(
                ["ip", "netns", "exec", self.name, *command], stdin=subprocess.DEVNULL, stdout=file,
                stderr=file))
        return self._processes[-1]

    def route_on(self, interface: str) -> None:
        """Raises the interface, and has the daemon use it."""
        self.run(f"""ip link set {interface} addrgenmode none
                     ip address add {self.link_local}/64 dev {interface} nodad
                     ip link set {interface} up""")
        self.interfaces.append(interface)

    def start(self, daemon: str, *statements: str) -> None:
        """Only this router's own address is announced."""
        statements += "redistribute local ip fd00::/64", "redistribute local deny"
        self.spawn(PROGRAMS[daemon], "-c", "/dev/null", "-I", "", "-S", f"/run/{self.name}", "-r",
                   *(word for each in statements for word in ("-C", each)), *self.interfaces)

    def next_hop(self, to: "Host") -> str | None:
        routes = json.loads(self.run(f"ip -json -6 route show {to.address}"))
        return next((route["gateway"] for route in routes if "gateway" in route), None)

    def close(self) -> None:
        for process in self._processes:
            process.kill()
            process.wait()
        shell(f"ip netns delete {self.name}")


class Pings:
    """Ten a second, for so long."""

    def __init__(self, source: Host, target: Host, seconds: float) -> None:
        self.sent = round(seconds / PING_INTERVAL)
        self._file = Path(f"/run/{source.name}.pings")
        self._process = source.spawn(
            "ping", "-n", "-i", str(PING_INTERVAL), "-c", str(self.sent), "-W", "3",
            "-I", source.address, target.address, output=self._file)

    def is_running(self) -> bool:
        return self._process.poll() is None

    def answered(self) -> list[int]:
        """Waits for the last."""
        self._process.wait()
        return sorted({int(number) for number in re.findall(
            r"bytes from .* icmp_seq=(\d+)", self._file.read_text())})

    def lost(self) -> int:
        return self.sent - len(self.answered())

    def longest_gap(self) -> float:
        """In seconds. Unlike the number lost, it hardly grows with a link's own loss."""
        marks = [0, *self.answered(), self.sent + 1]
        return round(max(b - a - 1 for a, b in itertools.pairwise(marks)) * PING_INTERVAL, 1)
