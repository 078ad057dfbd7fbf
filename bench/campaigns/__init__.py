"""The campaigns behind docs/results/outages.md."""
