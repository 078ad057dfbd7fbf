"""The JSON that a daemon gives through babelctl and on its socket."""

import json
import socket
from typing import Any

from testbed import wait_for

REQUESTS = ["status", "neighbours", "routes", "routes fd00::3", "load"]


def start_line(testbed: Any) -> Any:
    """Three routers in a row. Returns the middle one, whose socket takes changes."""
    nodes = testbed.line(3)
    for node in nodes:
        # The recorded ids, since they are the names of the fields in `loads`.
        node.start("default enable-timestamps true", f"local-path-readwrite {node.socket}",
                   f"router-id 00:00:00:ff:fe:00:00:{node.number:02x}")
    return nodes[1]


def ask_socket(node: Any, request: str) -> Any:
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(30)
        client.connect(str(node.socket))
        client.sendall(f"{request}\n".encode())
        return next(json.loads(line) for line in client.makefile() if line.startswith("{"))


def monitor(node: Any) -> dict[str, Any]:
    """The first line of each kind. Learnt routes are listed last."""
    log = node.folder / "monitor"
    node.spawn("babelctl", "--socket", node.socket, "monitor", "--json", log=log)

    def first_lines() -> dict[str, Any]:
        whole = log.read_text().split("\n")[:-1]
        return {line["kind"]: line for line in map(json.loads, reversed(whole))}

    wait_for(lambda: "route" in first_lines())
    return first_lines()


def ask_babelctl(node: Any, request: str) -> Any:
    return json.loads(node.ctl(*request.split(), "--json").stdout)


def replies(node: Any) -> dict[str, Any]:
    """By request, for a router that has learnt routes."""
    return {**{f"socket {request}": ask_socket(node, request) for request in REQUESTS},
            **{f"babelctl {request}": ask_babelctl(node, request)
               for request in [*REQUESTS, "metrics"]},
            "babelctl monitor": monitor(node)}
