"""The tables of docs/monitors.md."""
