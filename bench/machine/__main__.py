"""`scripts/machine`: makes the Debian package, and runs tests/machine in the virtual machine."""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from campaigns.programs import program

from . import boot


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="babel-machine-") as folder:
        subprocess.run(["cpack", "-B", folder, "-D", "CPACK_COMPONENTS_ALL=daemon"], check=True,
                       cwd=Path(program("babeld-centrality")).parent.parent,
                       stdout=subprocess.DEVNULL)
        status, output = boot.run(
            "BABEL_MACHINE=1 python3 -B -m pytest -p no:cacheprovider -v tests/machine "
            + shlex.join(sys.argv[1:]), Path(folder), seconds=1800)
    print(output, end="")
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"scripts/machine: {error}")
