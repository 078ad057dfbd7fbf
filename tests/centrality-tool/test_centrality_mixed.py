"""`centrality` for networks that are partly upgraded: weights, mixes, advice and convergence."""

import csv
import io
from collections import Counter

import pytest
from centrality_program import centrality_fixture  # noqa: F401


@pytest.fixture
def line(tmp_path):
    path = tmp_path / "line.edges"
    path.write_text("a b\nb c\nc d\n")
    return path


def values(rows):
    return {row["node"]: row["value"] for row in rows}


@pytest.mark.parametrize("text", [
    b"a 10\nc 2.5\n", b"\xef\xbb\xbfNode;Weight\r\na;10\r\n\r\nc;2,5\r\n",
    b"Traffic by router\nweight,remark,router\n10,uplink,a\n2.5,,c\n",
    "a\t10\nc\t2.5\nc\t2.5\n".encode("utf-16")])
def test_weights_come_from_a_file_as_people_save_it(centrality, line, tmp_path, text):
    (tmp_path / "weights").write_bytes(text)
    # b forwards from a to c and d, and from both of them to a.
    assert values(centrality.json("load", line, "--load-weight", tmp_path / "weights")) == {
        "a": 0, "b": 10 + 10 + 2.5 + 1, "c": 10 + 1 + 1 + 1, "d": 0}


@pytest.mark.parametrize("text, message", [
    ("a 1\nz 2\n", ':2: the network has no node "z"'), ("z 2\na 1\n", ":1: the network has no"),
    ("a 1\nb -2\n", ':2: "-2" is not a number'), ("a 1\nb\n", ":2:"), ("", "no row names a node"),
    ("a 1\na 2\n", ':2: node "a" was given "1" before'), ("a;1.000\nb;2,5\n", "ambiguous"),
    ("a,1\nb,1,000\n", ":2: the row has more cells")])
def test_a_bad_weight_names_its_line(centrality, line, tmp_path, text, message):
    (tmp_path / "weights").write_text(text)
    done = centrality.run("load", line, "--load-weight", tmp_path / "weights", status=1)
    assert message in done.stderr


def test_a_number_scales_all_loads_and_a_topology_has_no_addresses(centrality, line):
    assert values(centrality.json("load", line, "--load-weight", 3))["b"] == 12
    assert "folder of dumps" in centrality.run(
        "load", line, "--load-weight", "addresses", status=1).stderr


def test_shares_are_dealt_so_that_more_coverage_contains_less(centrality):
    small, large = centrality.plan(
        "mesh30", "--mix", "link:10%", "--mix", "LINK:30%, babeld:50%, bird:20%")["mixes"]
    assert Counter(small) == {"link": 3, "babeld": 27}
    assert Counter(large) == {"link": 9, "babeld": 15, "bird": 6}
    assert all(later == "link" for first, later in zip(small, large) if first == "link")
    assert centrality.plan("mesh30", "--mix", "link:10%", "--seed", 2)["mixes"] != [small]


@pytest.mark.parametrize("mix, message", [
    ("link:30", "like link:30%"), ("olsr:5%", '"olsr" is not one of'), ("link:-5%", "no share"),
    ("link:60%,frr:41%", "more than 100%"), ("absent.csv", "absent.csv")])
def test_a_bad_mix_names_its_fault(centrality, mix, message):
    assert message in centrality.run("plan", "mesh30", "--mix", mix, status=1).stderr


def test_upgrades_go_where_traffic_has_a_way_round(centrality, tmp_path):
    # A ring of five, of which a and c carry long tails. Their traffic crosses b.
    tails = [f"{root}{step or ''} {root}{step + 1}" for root in "ac" for step in range(6)]
    path = tmp_path / "ring.edges"
    path.write_text("\n".join(["a b", "b c", "c d", "d e", "e a", *tails]))
    rows = centrality.json("timers", path, "--upgrade", 6)
    assert {row["node"] for row in rows[:2]} == {"a", "c"}
    assert {row["node"] for row in rows[:5]} == set("abcde")
    saved = [row["saved"] for row in rows]
    assert saved == sorted(saved)
    # With the whole ring upgraded, 0.3 intervals are left of 2.9 + 1.4.
    assert saved[4] == saved[5] == pytest.approx(1 - 0.3 / 4.3)

    (tmp_path / "first.csv").write_text(centrality.run("timers", path, "--upgrade", 2).stdout)
    plan = centrality.plan(path, "--mix", tmp_path / "first.csv")
    assert {name for name, variant in zip(plan["network"]["nodes"], plan["mixes"][0])
            if variant == "link"} == {"a", "c"}


@pytest.mark.parametrize("algorithm", ["load", "relay"])
def test_full_coverage_converges_to_the_offline_load(centrality, algorithm):
    result = centrality.json("converge", "mesh30", "--algorithm", algorithm, "--weight")
    assert values(result["values"]) == pytest.approx(
        values(centrality.json("load", "mesh30", "--weight")), rel=1e-12)
    assert result["spearman"] == pytest.approx(1) and result["error"] == pytest.approx(0, abs=1e-12)
    (node, _) = centrality.json("timers", "mesh30", "--weight", "--saving")
    assert result["saved"] == pytest.approx(node["paper"], abs=0.005)


def test_partial_coverage_sees_only_the_upgraded_sources(centrality, line):
    text = centrality.run("converge", line, "--coverage", "75%").stdout
    rows = {row["node"]: row["value"] for row in csv.DictReader(io.StringIO(text))}
    (legacy,) = [name for name, value in rows.items() if value == ""]
    crossing = {"b": ["a", "a", "c", "d"], "c": ["a", "b", "d", "d"]}
    for name in crossing.keys() - {legacy}:
        assert float(rows[name]) == sum(source != legacy for source in crossing[name])


@pytest.mark.parametrize("arguments, message", [
    (["converge", "mesh30", "--coverage", "30"], "write 30% or 0.3"),
    (["converge", "mesh30", "--coverage", "0.3", "--algorithm", "load"], "relay"),
    (["converge", "mesh30", "--hold", "1"], "--hold"),
    (["timers", "mesh30", "--upgrade", "0"], "--upgrade"),
    (["timers", "mesh30", "--upgrade", "3", "--set", "links"], "--set")])
def test_wrong_usage_names_the_option(centrality, arguments, message):
    assert message in centrality.run(*arguments, status=2).stderr
