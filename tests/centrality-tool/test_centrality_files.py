"""`centrality` on files as other programs write them, and its own files as they read them."""

import csv
import gzip
import json
import xml.etree.ElementTree as ElementTree

import networkx as nx
import pytest
import scipy.io
from centrality_program import centrality_fixture  # noqa: F401

SVG = "{http://www.w3.org/2000/svg}"


def write_matrix(graph, path):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph, nodelist=sorted(graph)))


WRITERS = {
    "gml": nx.write_gml, "graphml": nx.write_graphml, "edges": nx.write_edgelist,
    "matrix": write_matrix,
    "node-link": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph)))}


@pytest.mark.parametrize("path, nodes, links", [
    ("published/ninux_30_1.edges", 126, 143), ("published/Interoute.graphml", 110, 146),
    ("formats/freifunk-adorf.graphml", 215, 317), ("formats/netjson-ninux-roma.json", 147, 191),
    ("formats/meshviewer.json", 279, 330), ("formats/meshnet-lab.json", 761, 1123),
    ("large/as20000102.txt", 6474, 12572),
    ("formats/netjson-olsrd.json", 8, 5), ("formats/olsrd-jsoninfo.json", 24, 27),
    ("formats/zoo-interoute.gml", 110, 146), ("large/as-22july06.gml", 22963, 48436),
    ("large/web-webbase-2001.mtx", 16062, 25593), ("large/road-minnesota.mtx", 2642, 3303),
    ("large/road-luxembourg-osm.mtx", 114599, 119666)])
def test_published_files_have_their_counts(centrality, data_dir, path, nodes, links):
    info = centrality.json("info", data_dir / path)
    assert (info["nodes"], info["links"]) == (nodes, links)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("packed", [False, True])
def test_what_networkx_writes_comes_back_from_standard_input(centrality, tmp_path, kind, packed):
    graph = nx.convert_node_labels_to_integers(nx.karate_club_graph(), first_label=1)
    path = tmp_path / "network"
    WRITERS[kind](graph, path)
    if packed:
        content = path.read_bytes()
        path.write_bytes(gzip.compress(content[:99]) + gzip.compress(content[99:]))
    with path.open("rb") as file:
        done = centrality.run("load", "-", "--weight", "--format", "graphml",
                              *(["--label"] if kind == "gml" else []), stdin=file)
    back = nx.parse_graphml(done.stdout, node_type=int)
    assert set(back) == set(graph)
    assert ({(min(a, b), max(a, b), weight) for a, b, weight in back.edges(data="weight")}
            == set(graph.edges(data="weight")))


@pytest.mark.parametrize("spoil, message", [
    (lambda data: data[:len(data) // 2], "cut off"), (lambda data: data[:-1] + b"!", "damaged"),
    (lambda data: gzip.compress(bytes(10**6)), "not a text file")])
def test_a_bad_gzip_file_is_refused(centrality, tmp_path, spoil, message):
    path = tmp_path / "ring.edges.gz"
    path.write_bytes(spoil(gzip.compress(centrality.run("generate", "ring").stdout.encode())))
    assert message in centrality.run("info", path, status=1).stderr


def test_a_snap_file_with_too_few_lines_gets_a_note(centrality):
    assert "cut off" in centrality.run("info", "-", input="# Nodes: 3 Edges: 2\n0 1\n").stderr
    assert not centrality.run("info", "-", input="# Nodes: 2 Edges: 1\n0 1\n").stderr


def test_output_files_hold_the_values(centrality, tmp_path):
    text = centrality.run("generate", "mesh").stdout
    expected = nx.load_centrality(nx.parse_edgelist(text.splitlines(), data=False),
                                  normalized=False)
    readers = {
        "csv": lambda file: {row["node"]: float(row["value"]) for row in csv.DictReader(file)},
        "json": lambda file: {row["node"]: row["value"] for row in json.load(file)},
        "GraphML": lambda file: dict(nx.read_graphml(file).nodes(data="load")),
        "netjson": lambda file: {node["id"]: node["properties"]["load"]
                                 for node in json.load(file)["nodes"]}}
    for extension, read in readers.items():
        path = tmp_path / f"load.{extension}"
        assert centrality.run("load", "mesh30", "--output", path).stdout == ""
        with path.open() as file:
            assert read(file) == pytest.approx(expected)
    top = [row["value"] for row in centrality.json("load", "mesh30", "--top", 3)]
    assert top == pytest.approx(sorted(expected.values(), reverse=True)[:3])


def test_a_network_file_has_both_directions_of_link_load(centrality):
    rows = centrality.json("load", "mesh30", "--links")
    network = json.loads(centrality.run("load", "mesh30", "--links", "--format", "netjson").stdout)
    written = {}
    for link in network["links"]:
        written[link["source"], link["target"]] = link["properties"]["load"]
        written[link["target"], link["source"]] = link["properties"]["load_back"]
    assert written == {(row["from"], row["to"]): row["value"] for row in rows}


def test_values_that_cannot_be_saved_are_printed(centrality, tmp_path):
    (tmp_path / "file").touch()
    done = centrality.run("load", "mesh30", "--output", tmp_path / "file/a.csv", status=1)
    assert done.stdout == centrality.run("load", "mesh30").stdout


def test_the_input_is_not_overwritten(centrality, tmp_path):
    path = tmp_path / "net.csv"
    path.write_text("a,b\n")
    assert "input" in centrality.run("load", path, "--output", path, status=2).stderr
    assert path.read_text() == "a,b\n"


@pytest.mark.parametrize("options", [
    ["--output", "a.xls"], ["--plot", "a.png"], ["--format", "graphml", "--top", "1"]])
def test_a_wrong_output_is_refused_before_the_work(centrality, options):
    centrality.run("load", "no/such/file", *options, status=2)


def test_a_plot_shows_every_node_and_keeps_names_as_text(centrality, tmp_path):
    path = tmp_path / "load.svg"
    centrality.run("load", "-", "--plot", path, input="a,<b>&\x01\n<b>&\x01,c\nd,e\n")
    drawing = ElementTree.parse(path).getroot()
    circles = {circle.findtext(f"{SVG}title"): circle for circle in drawing.iter(f"{SVG}circle")}
    assert len({(circle.get("cx"), circle.get("cy")) for circle in circles.values()}) == 5
    assert max(circles, key=lambda title: float(circles[title].get("r"))) == "<b>&\ufffd: 2"
    assert len(list(drawing.iter(f"{SVG}line"))) == 3
