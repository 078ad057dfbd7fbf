"""The tables of docs/reference/monitors.md."""
