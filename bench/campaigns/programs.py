"""The project's built programs."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def program(name: str) -> str:
    return str(Path(os.environ.get("BABEL_BIN_DIR", ROOT / "build" / "bin"), name))


def output_of(name: str, *arguments: object, text: str = "") -> str:
    """Runs it in the repository's root, with `text` as its input."""
    return subprocess.run([program(name), *map(str, arguments)], cwd=ROOT, check=True, text=True,
                          input=text, stdout=subprocess.PIPE).stdout
