"""Fixtures that give a test the built programs, the network data, peers and namespaces.

BABEL_LAB_DATA marks a machine that is meant to run everything: there a missing peer or data file
is a failure. Elsewhere the test skips and says why.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SOURCE_DIR = Path(__file__).resolve().parent.parent
# Daemons live in the sbin folders, which an ordinary user's PATH lacks.
SEARCH_PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def lacking(reason):
    if os.environ.get("BABEL_LAB_DATA"):
        pytest.fail(f"{reason} (BABEL_LAB_DATA is set, so no test may skip)", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def bin_dir():
    """The folder of the built programs."""
    folder = Path(os.environ.get("BABEL_BIN_DIR", SOURCE_DIR / "build" / "bin")).resolve()
    if not folder.is_dir():
        pytest.fail(f"{folder} does not exist; build first, or set BABEL_BIN_DIR", pytrace=False)
    return folder


@pytest.fixture(scope="session")
def data_dir():
    """The first folder of BABEL_LAB_DATA, which holds topologies/, published/ and formats/."""
    folders = [name for name in os.environ.get("BABEL_LAB_DATA", "").split(":") if name]
    if not folders:
        pytest.skip("needs the real networks; set BABEL_LAB_DATA to their folder")
    folder = Path(folders[0]).resolve()
    if not folder.is_dir():
        pytest.fail(f"BABEL_LAB_DATA names {folder}, which is not a folder", pytrace=False)
    return folder


@pytest.fixture(scope="session")
def require_program():
    """A function from a program's name to its path, as a string."""
    def find(name):
        return shutil.which(name, path=SEARCH_PATH) or lacking(f"{name} is not installed")
    return find


@pytest.fixture(scope="session")
def require_namespaces(require_program):
    """Lets the test run only where network namespaces and veth pairs can be made."""
    if os.geteuid() != 0:
        lacking("making network namespaces needs root")
    probe = subprocess.run(
        [require_program("unshare"), "--net", require_program("ip"),
         "link", "add", "probe0", "type", "veth", "peer", "name", "probe1"],
        capture_output=True, text=True, timeout=60)
    if probe.returncode != 0:
        lacking(f"cannot make a network namespace with a veth pair: {probe.stderr.strip()}")
