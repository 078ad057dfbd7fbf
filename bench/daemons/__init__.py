"""Our daemon beside babeld and BIRD, on real kernel state: docs/results/daemon.md."""
