"""Finding, fetching and cleaning networks. Downloads go to a server on loopback."""

import argparse
import codecs
import csv
import hashlib
import http.server
import threading

import pytest

from babel_lab import catalogue
from babel_lab.catalogue import download, entries
from babel_lab.catalogue.cleaning import clean
from babel_lab.errors import LabError

REAL = entries.read_catalogue()
PUBLISHED = ["ninux", "ffgraz", "interoute", "ion", "gtsce", "tatanld"]

# A triangle with a leaf, a self-loop, a repeated link and a second component.
TOY = b"7 2 1.5\n2 4 1.0\n4 7 2.25\n4 4 1.0\n4 2 1.0\n7 9 3.0\n20 21 1.0\n"
TOY_LINKS = [(2, 4, 1), (2, 7, 1.5), (4, 7, 2.25), (7, 9, 3)]
TOY_PATH = "/owner/maps/abc123/data/toy_raw.txt"


def toy_entry(name, path):
    return f"""
        [{name}]
        description = "Synthetic"
        nodes = 4
        links = 4
        licence = "CC0"
        credit = "the tests"
        repository = "owner/maps"
        commit = "abc123"
        path = "{path}"
        sha256 = "{hashlib.sha256(TOY).hexdigest()}"
        recipe = {{ format = "edges", weight = "weight" }}
    """


def read_links(path):
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    return [(int(u), int(v), float(weight)) for u, v, weight in rows]


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path not in self.server.files:
            self.send_error(404)
            return
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.files[self.path])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mirror:
        mirror.files = {TOY_PATH: TOY}
        mirror.requests = []
        monkeypatch.setenv("BABEL_LAB_MIRROR", f"http://127.0.0.1:{mirror.server_port}")
        monkeypatch.setenv("no_proxy", "*")
        threading.Thread(target=mirror.serve_forever, args=[0.01], daemon=True).start()
        yield mirror
        mirror.shutdown()


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "cache" / "babel-lab"


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """Swaps in a catalogue of `gone` and `toy`, and gives a folder deep in BABEL_LAB_DATA."""
    path = tmp_path / "catalogue.toml"
    path.write_text(toy_entry("gone", "gone.txt") + toy_entry("toy", "data/toy_raw.txt"))
    monkeypatch.setattr(entries, "CATALOGUE_FILE", path)
    monkeypatch.setenv("BABEL_LAB_DATA", f"{tmp_path / 'absent'}:{tmp_path / 'data'}")
    folder = tmp_path / "data" / "deep"
    folder.mkdir(parents=True)
    return folder


def topologies(*words):
    parser = argparse.ArgumentParser()
    catalogue.add_parser(parser.add_subparsers())
    arguments = parser.parse_args(["topologies", *words])
    return arguments.handler(arguments)


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_fetched_network_equals_the_reference(name, data_dir, server, cache, monkeypatch):
    entry = REAL[name]
    server.files[f"/{entry.repository}/{entry.commit}/{entry.path}"] = (
        data_dir / "published" / entry.published_name).read_bytes()
    monkeypatch.setenv("BABEL_LAB_DATA", str(cache))
    assert catalogue.ensure(name) == str(cache / f"{name}.edges")
    assert read_links(cache / f"{name}.edges") == read_links(
        data_dir / "topologies" / f"{name}.edges")


def test_adorf_is_the_two_core_with_its_misspelt_weights(data_dir):
    published = (data_dir / "formats" / "freifunk-adorf.graphml").read_bytes()
    assert clean(published, REAL["adorf"].recipe) == read_links(
        data_dir / "topologies" / "adorf.edges")


@pytest.mark.parametrize("name", REAL)
def test_the_catalogue_gives_the_true_size(name, data_dir):
    links = read_links(data_dir / "topologies" / f"{name}.edges")
    nodes = {node for link in links for node in link[:2]}
    assert (REAL[name].nodes, REAL[name].links) == (len(nodes), len(links))


def test_a_missing_network_is_fetched_once_and_announced(toy, server, cache, capsys):
    assert catalogue.ensure("toy") == str(cache / "toy.edges")
    assert read_links(cache / "toy.edges") == TOY_LINKS
    assert list(cache.iterdir()) == [cache / "toy.edges"]
    printed = capsys.readouterr()
    assert printed.out == "" and "Fetching toy" in printed.err and "the tests" in printed.err
    assert catalogue.ensure("Toy") == "toy"
    assert server.requests == [TOY_PATH]


@pytest.mark.parametrize("topology", ["toy", "mine", "mesh30", "here.csv", "elsewhere/toy"])
def test_a_path_or_a_name_that_can_be_found_comes_back_as_it_is(toy, server, tmp_path, topology):
    for path in (toy / "toy.edges", toy / "mine.graphml", tmp_path / "here.csv"):
        path.touch()
    assert catalogue.ensure(topology) == topology
    assert server.requests == []


def test_a_folder_of_results_does_not_hide_the_network_of_its_name(toy, tmp_path, cache):
    (tmp_path / "toy").mkdir()
    assert catalogue.ensure("toy") == str(cache / "toy.edges")


def test_an_unknown_name_is_answered_with_the_known_ones(toy):
    with pytest.raises(LabError, match='"tyo" is not a file.*mesh30, gone, toy'):
        catalogue.ensure("tyo")


@pytest.mark.parametrize("content", [
    TOY, codecs.BOM_UTF8 + TOY.replace(b"\n", b"\r\n"), TOY.rstrip(), TOY + b"\n\n"])
def test_a_published_file_on_this_machine_saves_the_download(toy, server, cache, content):
    (toy / "TOY_raw.txt").write_bytes(content)
    catalogue.ensure("toy")
    assert read_links(cache / "toy.edges") == TOY_LINKS
    assert server.requests == []


def test_an_altered_published_file_is_named_and_passed_over(toy, cache, capsys):
    (toy / "toy_raw.txt").write_bytes(TOY + b"9 2 1\n")
    catalogue.ensure("toy")
    assert read_links(cache / "toy.edges") == TOY_LINKS
    assert f"{toy / 'toy_raw.txt'}: not used" in capsys.readouterr().err


@pytest.mark.parametrize("content, cause", [
    (TOY[:-5], "SHA-256"), (b"", "SHA-256"), (TOY * 100, "larger than")])
def test_a_wrong_download_is_not_stored(toy, server, cache, monkeypatch, content, cause):
    monkeypatch.setattr(download, "MAX_BYTES", 1000)
    server.files[TOY_PATH] = content
    with pytest.raises(LabError, match=cause):
        catalogue.ensure("toy")
    assert not cache.exists()


def test_offline_it_says_where_to_put_the_file_and_finds_it_there(toy, server, cache):
    server.shutdown()
    server.server_close()
    with pytest.raises(LabError) as error:
        catalogue.ensure("toy")
    assert TOY_PATH in str(error.value) and str(cache / "toy_raw.txt") in str(error.value)
    cache.mkdir(parents=True, exist_ok=True)
    (cache / "toy_raw.txt").write_bytes(TOY)
    catalogue.ensure("toy")
    assert read_links(cache / "toy.edges") == TOY_LINKS


def test_a_cache_that_cannot_be_made_is_named(toy, cache):
    cache.parent.touch()
    with pytest.raises(LabError, match="XDG_CACHE_HOME"):
        catalogue.ensure("toy")


def test_fetch_goes_on_after_a_source_that_is_gone(toy, cache, capsys):
    with pytest.raises(LabError, match="cannot fetch gone: the server answered 404"):
        topologies("fetch")
    assert capsys.readouterr().out == f"{cache / 'toy.edges'}\n"


def test_fetch_checks_every_name_before_it_downloads(toy, server):
    with pytest.raises(LabError, match='no network "tyo"'):
        topologies("fetch", "toy", "tyo")
    assert server.requests == []


def test_list_tells_what_is_here(toy, capsys):
    (toy / "toy.edges").touch()
    assert topologies("list") == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [(row["name"], row["nodes"], row["state"]) for row in rows] == [
        ("mesh30", "30", "built in"), ("gone", "4", "not fetched"), ("toy", "4", "present")]
    assert "Synthetic" in rows[0]["description"]
