"""Where routers are drawn, and how a large replay is thinned."""

import itertools
import math
import random

import networkx
import pytest

from babel_lab.report import drawing, layout, replay
from babel_lab.report.results import Failure


def test_a_path_is_laid_out_straight_along_the_page():
    points = layout.place(6, [(node, node + 1) for node in range(5)])
    assert [abs(x - points[0][0]) for x, _ in points] == pytest.approx(range(6), abs=0.05)


@pytest.mark.parametrize("count, links", [
    (1, []), (2, [[0, 1]]), (9, [[0, leaf] for leaf in range(1, 9)]),
    (5, [[0, 1], [2, 3]]), (5, [[0, 1, 2, 3], [3, 4]])],
    ids=["alone", "pair", "star", "pieces", "segment"])
def test_routers_are_on_the_page_and_apart(count, links):
    network = {"nodes": list(map(str, range(count))), "links": [{"nodes": ends} for ends in links]}
    picture = drawing.draw(network, dict.fromkeys(range(count), 0))
    assert (len(picture.dots), len(picture.links)) == (count, len(links))
    assert all(0 < dot.x < picture.width and 0 < dot.y < picture.height for dot in picture.dots)
    for a, b in itertools.combinations(picture.dots, 2):
        assert math.dist((a.x, a.y), (b.x, b.y)) > a.radius + b.radius


def test_a_grid_is_not_folded():
    grid = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(6, 5))
    points = layout.place(len(grid), list(grid.edges))
    for node in grid:
        nearest = sorted(grid, key=lambda other: math.dist(points[node], points[other]))
        assert set(nearest[1:1 + grid.degree(node)]) == set(grid[node])


def test_a_large_replay_fits_and_each_frame_is_true_at_its_time(monkeypatch):
    monkeypatch.setattr(replay, "MAX_CHANGES", 6000)
    chance = random.Random(1)
    sources = [[tick / 100, node, chance.randrange(1, 989) if tick < 500 else 0]
               for tick in range(501) for node in range(989)
               if tick in (0, 500) or chance.random() < 0.05]
    course = {"sources": [*sources, [9, 5, 988]], "timeline": [], "restored_after": 9,
              "never_healed": 0, "healed_after": 5}
    failure = Failure("node-0", "0", 1, 0, None, {"link": {"void": None}})
    [encoded] = replay.encode([replay.Replay(failure, {"link": course})])
    frames = encoded["courses"][0]["routers"]

    assert 3000 < sum(len(frame) // 2 for frame in frames) <= 6000
    assert (frames[0][0], frames[-1][0]) == (0, 5000)
    state = {}
    for time, *changes in frames:
        state.update(zip(changes[::2], changes[1::2]))
        assert state == {node: broken for at, node, broken in sources if round(at * 1000) <= time}
