"""The tables of in-band betweenness in docs/results/papers.md."""

from campaigns.study import Study

from . import curves, daemons

STUDIES = {
    "betweenness-rounds": Study("betweenness-rounds", {"curves": curves.measure}, curves.rows),
    "betweenness-in-band": Study(
        "betweenness-in-band",
        {"mininet": daemons.in_mininet, "traffic": daemons.simulated_traffic}, daemons.rows),
}
