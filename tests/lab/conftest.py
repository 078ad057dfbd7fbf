"""Fixtures for tests of babel-lab."""

import pytest

from lab_driver import open_lab


@pytest.fixture
def command(bin_dir, tmp_path, monkeypatch):
    """The lab, for tests that boot no network."""
    with open_lab(bin_dir, tmp_path, monkeypatch) as lab:
        yield lab


@pytest.fixture
def lab(command, require_namespaces, require_program):
    for name in ("mnexec", "nft", "babeld"):
        require_program(name)
    return command
