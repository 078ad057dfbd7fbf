"""A record on disk of what a run started and changed, so that exactly that can be undone."""

import contextlib
import json
import os
import select
import shutil
import signal
from pathlib import Path

from .errors import LabError


def runtime_dir() -> Path:
    return Path(os.environ.get("BABEL_LAB_RUNTIME_DIR", "/run/babel-lab")).absolute()


def start_time(pid: int) -> int | None:
    """Tells a process from a later one with its id. None if it has ended."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return None
    return None if fields[0] == b"Z" else int(fields[19])


def end_process(pid: int, started: int | None) -> bool:
    """Kills that very process and waits for it. False if it had already ended."""
    try:
        handle = os.pidfd_open(pid)
    except OSError:
        return False
    try:
        if started is None or start_time(pid) != started:
            return False
        with contextlib.suppress(ProcessLookupError):
            signal.pidfd_send_signal(handle, signal.SIGKILL)
        ended = select.poll()
        ended.register(handle, select.POLLIN)
        ended.poll(5000)
        return True
    finally:
        os.close(handle)


class Ledger:
    """One run's folder under the runtime folder. Links and namespaces need no entry: they are
    anonymous, and vanish with the last process in them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._file = folder / "ledger.jsonl"

    @staticmethod
    def create() -> "Ledger":
        folder = runtime_dir() / f"{os.getpid()}-{start_time(os.getpid())}"
        try:
            folder.mkdir(parents=True, mode=0o700)
        except OSError as error:
            raise LabError(f"cannot make {folder}: {error.strerror}; "
                           "set BABEL_LAB_RUNTIME_DIR to a folder that can be written") from error
        return Ledger(folder)

    def add_process(self, pid: int) -> None:
        self._append({"pid": pid, "started": start_time(pid)})

    def change_setting(self, path: Path, value: int) -> None:
        self._append({"setting": str(path), "before": path.read_text().strip(), "set": str(value)})
        path.write_text(f"{value}\n")

    def undo(self) -> int:
        """Ends the processes, restores the settings and removes the folder. Counts the former."""
        text = self._file.read_text() if self._file.exists() else ""
        ended = 0
        for entry in map(json.loads, text.split("\n")[:-1]):
            if "pid" in entry:
                ended += end_process(entry["pid"], entry["started"])
            elif Path(entry["setting"]).read_text().strip() == entry["set"]:
                Path(entry["setting"]).write_text(entry["before"] + "\n")
        shutil.rmtree(self.folder, ignore_errors=True)
        return ended

    def _append(self, entry: dict[str, object]) -> None:
        with self._file.open("a") as file:
            file.write(json.dumps(entry) + "\n")


def abandoned() -> list[Ledger]:
    """The ledgers of runs that ended without undoing them."""
    found = []
    for folder in sorted(runtime_dir().glob("*-*")):
        pid, _, started = folder.name.partition("-")
        if pid.isdecimal() and started.isdecimal() and start_time(int(pid)) != int(started):
            found.append(Ledger(folder))
    return found
