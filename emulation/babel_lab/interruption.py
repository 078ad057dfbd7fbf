"""Makes every polite way of ending the program unwind it, so that it cleans up."""

import contextlib
import signal
from collections.abc import Iterator

ENDINGS = (signal.SIGTERM, signal.SIGHUP)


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
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *ENDINGS})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
