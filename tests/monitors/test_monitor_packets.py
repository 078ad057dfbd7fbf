"""A small version of the table `monitor-packets`: real daemons, and packets counted on the wire."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))

from monitors import packets  # noqa: E402


def test_monitors_count_what_was_predicted(bin_dir, tmp_path, monkeypatch, require_namespaces,
                                           require_program):
    for name in ("mnexec", "nft"):
        require_program(name)
    topology = tmp_path / "random.edges"
    topology.write_bytes(subprocess.check_output(
        [bin_dir / "centrality", "generate", "random", "--nodes", "16"]))
    # Sampling so few packets would be off by chance.
    monkeypatch.setattr(packets, "SCENARIOS", {
        name: scenario for name, scenario in packets.SCENARIOS.items() if scenario.rate == 1})
    with tempfile.TemporaryDirectory() as runtime:
        monkeypatch.setenv("BABEL_LAB_RUNTIME_DIR", runtime)
        runs = packets.measure(str(topology), "fixed", hello=0.5)
    assert len(runs) == 3
    for run in runs.values():
        assert run["arrived"] == run["sent"] >= 16 * 15
        assert len(run["counted"]) == 5 and 0 < run["counted"][0] < run["counted"][-1] < 1
        assert run["counted"] == pytest.approx(run["predicted"], rel=0.02)
