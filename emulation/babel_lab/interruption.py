"""Turns SIGTERM and SIGHUP into exceptions, so that the program cleans up as it ends."""

import contextlib
import signal
from collections.abc import Iterator

TERMINATION_SIGNALS = (signal.SIGTERM, signal.SIGHUP)


def _exit(number: int, _: object) -> None:
    raise SystemExit(128 + number)


def install() -> None:
    signal.signal(signal.SIGTERM, _exit)
    # `nohup` asks us to outlive the terminal.
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _exit)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds back a second Ctrl-C while the first is being cleaned up after."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *TERMINATION_SIGNALS})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
