"""The campaigns behind docs/results/outages.md and papers.md."""
