"""Shares a run's tasks among networks that run side by side, each in a process of its own."""

import ctypes
import multiprocessing
import os
import signal
import statistics
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from .errors import LabError
from .interruption import uninterrupted
from .ledger import Ledger
from .options import Options
from .progress import Progress
from .tasks import Task
from .testbed import boot
from .topology import Plan
from .trials import Outcome, converge

PR_SET_PDEATHSIG = 1


@dataclass
class Queue:
    """One variant's remaining tasks, and how long its tasks have taken."""

    variant: str
    options: Options
    waiting: deque[Task]
    retried: set[Task] = field(default_factory=set)
    durations: dict[str, list[float]] = field(default_factory=dict)

    def seconds(self, task: Task | None) -> float:
        """The expected time of a task, or with None of a boot."""
        if measured := self.durations.get(task.kind if task else "boot"):
            return statistics.fmean(measured)
        if task:
            return task.expected_seconds(self.variant, self.options)
        return 5 + 30 * self.options.hello

    def backlog(self) -> float:
        return sum(map(self.seconds, self.waiting))


def choose_queue(queues: list[Queue], served: list[str]) -> Queue | None:
    """The variant that most needs one more network, given those of the running networks. None if
    every variant would be finished before another network had booted."""
    def useful(queue: Queue) -> bool:
        networks = served.count(queue.variant)
        if networks and queue.options.fail in ("after", "never"):
            # The weather and the failures after it come in turn, on one network.
            return False
        return len(queue.waiting) > networks and queue.backlog() > networks * queue.seconds(None)

    def need(queue: Queue) -> tuple[bool, float]:
        # Each variant must boot once anyway, so serving those first saves boots.
        networks = served.count(queue.variant)
        return networks == 0, queue.backlog() / (networks + 1)

    candidates = [queue for queue in queues if useful(queue)]
    return max(candidates, key=need) if candidates else None


def _run_worker(channel: Connection, plan: Plan, queue: Queue, ledger: Ledger,
                folder: Path) -> None:
    """Sends None when the network is ready and an Outcome for each task; receives the tasks."""
    # Only the parent gets Ctrl-C. A worker gets SIGTERM, from the parent or when the parent dies.
    os.setsid()
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
    try:
        with boot(plan, queue.variant, queue.options, ledger) as bed:
            start = converge(bed)
            channel.send(None)
            while task := channel.recv():
                channel.send(task.perform(bed, start, folder / queue.variant))
    except (LabError, OSError) as error:
        channel.send(LabError(f"{queue.variant}: {error}"))
    except EOFError:
        pass


@dataclass
class _Worker:
    queue: Queue
    process: BaseProcess
    since: float
    #: None while its network boots.
    task: Task | None = None


class Scheduler:
    def __init__(self, plan: Plan, queues: list[Queue], jobs: int, ledger: Ledger,
                 folder: Path) -> None:
        self._plan = plan
        self._queues = queues
        self._jobs = jobs
        self._ledger = ledger
        self._folder = folder
        self._workers: dict[Connection, _Worker] = {}

    def run(self, progress: Progress, on_result: Callable[[], None]) -> None:
        try:
            while self._start_workers(progress):
                ready = wait(list(self._workers), timeout=1)
                for channel in [channel for channel in self._workers if channel in ready]:
                    if self._receive(channel, progress):
                        on_result()
                progress.tick(self._time_left())
        finally:
            with uninterrupted():
                for worker in self._workers.values():
                    worker.process.terminate()
                for channel in list(self._workers):
                    self._join(channel)

    def _start_workers(self, progress: Progress) -> bool:
        """Boots networks while there is room and work. False when all is done."""
        while len(self._workers) < self._jobs and (queue := choose_queue(
                self._queues, [worker.queue.variant for worker in self._workers.values()])):
            ours, theirs = multiprocessing.Pipe()
            process = multiprocessing.get_context("fork").Process(
                target=_run_worker, args=(theirs, self._plan, queue, self._ledger, self._folder))
            process.start()
            self._workers[ours] = _Worker(queue, process, time.monotonic())
            self._ledger.add_process(process.pid or 0)
            theirs.close()
            progress.say(f"{queue.variant}: booting {len(self._plan.network.nodes)} routers")
        return bool(self._workers)

    def _receive(self, channel: Connection, progress: Progress) -> bool:
        """Takes a worker's message and gives it its next task. True if that was a result."""
        worker = self._workers[channel]
        queue, task = worker.queue, worker.task
        try:
            message: Outcome | LabError | None = channel.recv()
        except (EOFError, ConnectionError):
            message = LabError(f"{queue.variant}: the process that ran its network died")
        if isinstance(message, LabError):
            raise message
        took = time.monotonic() - worker.since
        queue.durations.setdefault(task.kind if task else "boot", []).append(took)
        tainted = bool(message and (message.void or message.problems))
        again = bool(message and message.void) and task not in queue.retried
        if task and again:
            queue.retried.add(task)
            # The weather is still to come before the failures.
            queue.waiting.insert(0 if task.kind == "weather" else len(queue.waiting), task)
        # The fault may persist in the network, so the next task gets a new one.
        following = queue.waiting.popleft() if queue.waiting and not tainted else None
        worker.task, worker.since = following, time.monotonic()
        channel.send(following)
        if not following:
            self._join(channel)
        if task and message:
            name = self._plan.network.describe(task.failure) if task.failure else task.kind
            progress.finished(f"{queue.variant}, {name}", message, took, again, self._time_left())
        else:
            progress.say(f"{queue.variant}: converged after {took:.0f} s")
        return message is not None

    def _join(self, channel: Connection) -> None:
        process = self._workers[channel].process
        process.join(30)
        process.kill()
        process.join()
        del self._workers[channel]
        channel.close()

    def _time_left(self) -> float:
        running = [max(0.0, worker.since + worker.queue.seconds(worker.task) - time.monotonic())
                   for worker in self._workers.values()]
        served = [worker.queue for worker in self._workers.values()]
        waiting = sum(queue.backlog() + (0 if queue in served else queue.seconds(None))
                      for queue in self._queues if queue.waiting)
        return max([(sum(running) + waiting) / self._jobs, *running])
