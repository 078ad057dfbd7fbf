"""Writes a synthetic run on a ring of five routers, small enough to work out on paper.

On the ring 0-1-2-3-4 every router has load 2. Router 1's failure breaks the pairs 0->2 and 2->0.
That of link 0, between routers 0 and 1, breaks 0->1, 0->2, 4->1 and the three reverse pairs.
"""

import json
import subprocess

import networkx

RING = networkx.cycle_graph(5)
LINKS = [(node, (node + 1) % 5) for node in range(5)]
FAILURES = {"node-1": {"node": 1}, "link-0": {"link": 0}}
FAILED_AT = 1


def write_json(path, format_name, **fields):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"format": format_name, "version": 1, **fields}))


def routes(graph, node):
    for destination, path in networkx.shortest_path(graph, node).items():
        if destination != node:
            link = next(index for index, ends in enumerate(LINKS) if {*ends} == {node, path[1]})
            yield {"prefix": destination, "via": path[1], "link": link}


class RingRun:
    def __init__(self, folder, bin_dir, variants, names="abcde", name="ring"):
        self.folder = folder
        self.centrality = bin_dir / "centrality"
        self.network = {
            "name": name, "nodes": list(names),
            "links": [{"nodes": ends, "cost": 96} for ends in LINKS],
            "prefixes": [{"prefix": f"fd00::{node + 1}/128", "origins": [node]} for node in RING]}
        write_json(folder / "run.json", "babel-run", backend="sim", command=f"babel-sim run {name}",
                   seed=1, hello=1, options={}, variants=variants, network=self.network,
                   failures=[{"id": key, **what} for key, what in FAILURES.items()])

    def add_start(self, variant, online=None):
        """`online` holds the load that each router claims; stock daemons claim none."""
        folder = self.folder / variant / "start"
        write_json(folder / "network.json", "babel-network", network=self.network,
                   failed_nodes=[], failed_links=[])
        for node in RING:
            status = online and {"router_id": f"id{node}", "load": online[node], "interfaces": [],
                                 "loads": {f"id{other}": online[other] for other in RING}}
            write_json(folder / f"router-{node}.json", "babel-dump", node=node,
                       routes=list(routes(RING, node)), status=status)

    def add_traffic(self, variant, hellos, packets, size):
        write_json(self.folder / variant / "traffic.json", "babel-traffic", seconds=10,
                   hellos=10 * hellos, packets=10 * packets, bytes=10 * size)

    def add_result(self, variant, failure, delays, void=None, warnings=()):
        """Each router in `delays` mends its table that many seconds after the failure."""
        what = FAILURES[failure]
        rest = RING.copy()
        if "node" in what:
            rest.remove_node(what["node"])
        else:
            rest.remove_edge(*LINKS[what["link"]])
        lines = [{"format": "babel-trace", "version": 1, "backend": "sim", "variant": variant,
                  "network": self.network}]
        lines += [{"t": 0, "event": "route", "node": node, **route}
                  for node in RING for route in routes(RING, node)]
        lines.append({"t": FAILED_AT, "event": "fail", "mode": "silent", **what})
        lines += [{"t": FAILED_AT + delays[node], "event": "route", "node": node, **route}
                  for node in sorted(delays, key=delays.get) for route in routes(rest, node)]
        lines.append({"t": FAILED_AT + 10, "event": "end"})

        folder = self.folder / variant / failure
        folder.mkdir(parents=True)
        (folder / "trace.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
        loss = subprocess.run([self.centrality, "loss", folder / "trace.jsonl", "--format", "json"],
                              capture_output=True, text=True).stdout
        write_json(folder / "result.json", "babel-result", id=failure, void=void,
                   warnings=list(warnings), repair_traffic=None, phases=[json.loads(loss)])

    def complete(self):
        """babeld loses 2 + 4 and 6 * 3 pair-seconds, and link a tenth of that."""
        for variant, scale in (("babeld", 1), ("link", 0.1)):
            self.add_result(variant, "node-1", {0: 2 * scale, 2: 4 * scale})
            self.add_result(variant, "link-0", dict.fromkeys(RING, 3 * scale))
        self.add_start("babeld")
        self.add_start("link", online=[2] * 5)
        self.add_traffic("babeld", 10, 20, 4000)
        self.add_traffic("link", 10, 21, 4400)
        return self
