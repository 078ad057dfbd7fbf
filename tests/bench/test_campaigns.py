import json
import re
import subprocess

import pytest

from campaigns import catalogue, kept, plots, registry, rounds, tables
from campaigns.programs import ROOT
from campaigns.study import Study


@pytest.fixture(scope="module")
def run_folder(bin_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench") / "run"
    subprocess.run([bin_dir / "babel-sim", "run", "mesh30", "--variants", "fixed,link",
                    "--failures", "top:3", "--keep", "results", "--out", folder], check=True)
    return folder


def summary_of(bin_dir, folder):
    return json.loads(subprocess.run(
        [bin_dir / "centrality", "summary", folder, "--format", "json"],
        check=True, capture_output=True).stdout)


def test_kept_results_give_the_same_summary_without_holding_the_topology(
        bin_dir, run_folder, tmp_path):
    raw = tmp_path / "raw.json"
    kept.store(raw, kept.gather(run_folder, with_results=True))
    assert "fd00::" not in raw.read_text()

    network = json.loads((run_folder / "run.json").read_text())["network"]
    kept.restore(kept.load(raw), tmp_path / "again", network, stock_only=False)
    assert summary_of(bin_dir, tmp_path / "again") == summary_of(bin_dir, run_folder)


def test_measuring_ours_again_keeps_only_the_stock_results(tmp_path):
    document = {"run.json": {}, "babeld/node-1/result.json": {}, "link/node-1/result.json": {}}
    kept.restore(document, tmp_path, {}, stock_only=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["babeld", "run.json"]


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "raw.json").write_text('{"format": "babel-kept", "version": 2}')
    with pytest.raises(ValueError, match="raw.json is not version 1"):
        kept.load(tmp_path / "raw.json")


def test_a_table_shows_what_is_measured_and_dashes_for_the_rest(bin_dir, run_folder, tmp_path):
    kept.store(tmp_path / "sim-ring.json", kept.gather(run_folder, with_results=False))
    table = registry.render("least", tmp_path)
    rows = [line.strip("| ").split(" | ") for line in table.splitlines()]
    ring = {row[1]: dict(zip(rows[0], row)) for row in rows if row[0] == "sim-ring"}
    fixed, link = summary_of(bin_dir, run_folder)["variants"]
    assert ring["`link`"]["Saved"].startswith(f"{1 - link['loss'] / fixed['loss']:.1%} (")
    assert ring["`node`"]["Outage"] == "-"


def test_the_docs_have_every_table_once_as_the_raw_results_give_it():
    pages = "".join(page.read_text() for page in registry.pages())
    assert set(catalogue.TABLES) == set(tables.BUILDERS)
    assert sorted(re.findall(r"<!-- table (\S+) -->", pages)) == sorted(registry.names())
    assert registry.refresh(pages, ROOT / "bench" / "raw") == pages


def test_a_study_measures_what_is_missing_and_keeps_what_came_before_a_failure(tmp_path):
    readings = iter(range(3))
    study = Study("s", dict.fromkeys("ab", lambda: next(readings)), rows=list)
    study.measure(tmp_path, only=["b"], again=False)
    study.measure(tmp_path, only=[], again=False)
    assert study.measured(tmp_path) == {"b": 0, "a": 1}
    with pytest.raises(StopIteration):
        study.measure(tmp_path, only=[], again=True)
    assert study.measured(tmp_path) == {"b": 0, "a": 2}


@pytest.mark.parametrize("study, label", [("rounds", "Share of nodes that finish"),
                                          ("ranks", "Share of load not seen"),
                                          ("savings", "tatanld")])
def test_each_figure_can_be_drawn_from_the_raw_results(study, label, tmp_path):
    plots.draw(study, rounds.results(ROOT / "bench" / "raw" / f"{study}.json"), tmp_path / "f.svg")
    assert label in (tmp_path / "f.svg").read_text()
