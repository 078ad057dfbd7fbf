"""The table of docs/results/links.md."""

import json
import shutil
import statistics
from functools import partial
from typing import Any

from campaigns.programs import ROOT
from campaigns.study import Measured, Rows, Study

from . import boot

LABELS = {"mesh": "802.11s", "access-points": "Access points",
          "tunnels": "WireGuard, one peer each", "shared-tunnel": "WireGuard, shared"}
TROUBLES = {"scan": "Three scans", "power-save": "Power save", "upload": "Upload",
            "loss": "15% loss"}


def _measure(kind: str) -> Any:
    work = ROOT / "results" / "bench" / f"machine-{kind}"
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    status, output = boot.run(f"python3 -B -m machine.trials {kind}", work, seconds=1800)
    if status != 0:
        raise ValueError(f"{kind}: {output}")
    return json.loads(output)


def _rows(measured: Measured) -> Rows:
    rows = [["Links", "Daemon", "Five outages", "Their mean", *TROUBLES.values()]]
    for kind, label in LABELS.items():
        for daemon, result in measured.get(kind, {}).items():
            rows.append([label, "babeld-centrality" if daemon == "ours" else daemon,
                         " / ".join(f"{each:.1f}" for each in result["outages"]) + " s",
                         f"{statistics.fmean(result['outages']):.1f} s",
                         *(str(result["lost"].get(trouble, "")) for trouble in TROUBLES)])
    return rows


STUDIES = {"real-links": Study("real-links", {kind: partial(_measure, kind) for kind in LABELS},
                               _rows)}
