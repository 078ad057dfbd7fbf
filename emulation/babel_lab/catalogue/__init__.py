"""The real networks: where they are published, and getting a clean copy onto this machine."""

from .command import add_parser
from .store import ensure

__all__ = ["add_parser", "ensure"]
