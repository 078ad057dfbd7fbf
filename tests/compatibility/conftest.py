import shlex
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

import pytest

from fields import FIXTURES

sys.path.append(str(Path(__file__).resolve().parents[1] / "babeld-centrality"))


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    """A copy of the stored runs, their topologies and the checkpoint."""
    with tarfile.open(FIXTURES / "runs.tar.gz") as archive:
        archive.extractall(tmp_path)
    return tmp_path


@pytest.fixture
def run(bin_dir: Path, folder: Path) -> Callable[[str], subprocess.CompletedProcess[str]]:
    """Runs a command line of today's programs in `folder`. It must succeed."""
    def run_there(command: str) -> subprocess.CompletedProcess[str]:
        program, *arguments = shlex.split(command)
        result = subprocess.run([bin_dir / program, *arguments], cwd=folder, text=True,
                                capture_output=True, timeout=300)
        assert result.returncode == 0, result.stderr
        return result
    return run_there
