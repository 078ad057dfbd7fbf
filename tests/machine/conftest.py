import os

import pytest


@pytest.fixture(autouse=True, scope="session")
def require_machine():
    """These tests install packages and change the routes of the system that they run on."""
    if not os.environ.get("BABEL_MACHINE"):
        pytest.skip("runs only in the virtual machine: sudo scripts/machine")
