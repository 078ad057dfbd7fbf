"""Progress and time left on standard error: a line for each result, and a bar on a terminal."""

from rich import progress
from rich.console import Console

from .trials import Outcome


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


class Progress:
    def __init__(self, total: int) -> None:
        self._total = total
        self._done = 0
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False,
                                soft_wrap=True)
        # No refreshing thread, because the scheduler forks.
        self._bar = progress.Progress(
            progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}"), console=self._console, auto_refresh=False,
            transient=True, redirect_stdout=False, redirect_stderr=False)
        self._task = self._bar.add_task("", total=total)
        if self._console.is_terminal:
            self._bar.start()

    def say(self, text: str) -> None:
        self._console.print(text)

    def tick(self, left: float) -> None:
        self._bar.update(self._task, completed=self._done, refresh=True,
                         description=f"about {duration(left)} left")

    def finished(self, name: str, outcome: Outcome, took: float, again: bool, left: float) -> None:
        self._done += not again
        self.say(f"[{self._done}/{self._total}] {name}: {outcome.summary} "
                 f"(took {duration(took)}, about {duration(left)} left)")
        if outcome.void:
            self.say(f"    void{', to be tried again' if again else ''}: {outcome.void}")
        for label, texts in (("warning", outcome.warnings), ("failed", outcome.problems)):
            for text in dict.fromkeys(texts):
                self.say(f"    {label}: {text}")

    def close(self) -> None:
        if self._console.is_terminal:
            self._bar.stop()
