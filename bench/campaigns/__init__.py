"""The campaigns behind docs/results.md."""
