"""Entry point of `python3 -m babel_lab`."""

import sys

from .cli import main

sys.exit(main())
