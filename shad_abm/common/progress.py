"""Progress bars, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task
from rich.text import Text

_FIRST_LINE_S, _LINE_EVERY_S = 5.0, 60.0
_WATCHER: ContextVar[Callable[[float], None]] = ContextVar("watcher", default=lambda _: None)


@contextmanager
def watched(watcher: Callable[[float], None]) -> Iterator[None]:
    """Follow the progress of any study, to show it in your own way.

    Within `with watched(print):`, work that has no bar of its own calls the watcher with its share
    done, from 0 to 1. To stop the work, raise a `BaseException` there.
    """
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


class _Clock(event.Listener):
    """It stands still while numba compiles, since that wait says nothing of the pace to come."""

    def __init__(self, console: Console) -> None:
        self._console, self._depth, self._told = console, 0, False
        self._stopped_at: float | None = None
        self._lost_s = 0.0

    def __call__(self) -> float:
        return (self._stopped_at or time.monotonic()) - self._lost_s

    @property
    def compiling(self) -> bool:
        return self._depth > 0

    @property
    def compiled_s(self) -> float:
        return max(0.0, time.monotonic() - self())

    def on_start(self, _: object) -> None:
        if not self._told:
            self._console.print("Compiling the model for this machine. Later runs skip this.")
        self._stopped_at = self._stopped_at or time.monotonic()
        self._depth, self._told = self._depth + 1, True

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self.compiling:
            self._lost_s, self._stopped_at = self.compiled_s, None


class _TimeColumn(ProgressColumn):
    def __init__(self, clock: _Clock) -> None:
        super().__init__()
        self._clock = clock

    def render(self, task: Task) -> Text:
        if self._clock.compiling:
            return Text(f"compiling, {self._clock.compiled_s:.0f} s so far", "progress.elapsed")
        if task.finished_time is not None:
            took = timedelta(seconds=round(task.finished_time + self._clock.compiled_s))
            return Text(str(took), "progress.elapsed")
        left_s = task.time_remaining
        left = "" if left_s is None else f"{timedelta(seconds=left_s)} left"
        return Text(left, "progress.remaining")


@contextmanager
def progress_bar(
    label: str, total: int, show: bool, done: int = 0
) -> Iterator[Callable[[int], None]]:
    """Yield a function that moves the bar on by so many. `total` may be an estimate."""
    if not show:
        watcher = _WATCHER.get()

        def tell(more: int) -> None:
            nonlocal done
            done += more
            watcher(min(1.0, done / total))

        yield tell
        return
    console = Console(stderr=True)
    clock = _Clock(console)
    time_left = _TimeColumn(clock)
    with (
        Progress(
            label,
            BarColumn(),
            MofNCompleteColumn(),
            time_left,
            console=console,
            get_time=clock,
            redirect_stdout=False,
            speed_estimate_period=600,
        ) as bar,
        event.install_listener("numba:compile", clock),
    ):
        id_ = bar.add_task(label, total=total, completed=done)
        bar.advance(id_, 0)  # Results come in bursts, so the pace is measured from here.
        task, log_at_s = bar.tasks[0], _FIRST_LINE_S

        def advance(more: int) -> None:
            nonlocal log_at_s
            if task.total is not None and task.completed + more > task.total:
                task.total = task.finished_time = None  # The estimate was low; the rest is unknown.
            bar.update(id_, advance=more)
            # A log file cannot show a moving bar, so it gets a line now and then.
            going = task.total is None or task.time_remaining
            if not console.is_terminal and going and (task.elapsed or 0) > log_at_s:
                of = " so far" if task.total is None else f"/{task.total}, {time_left(task)}"
                console.print(f"{label} {task.completed:.0f}{of}", highlight=False)
                log_at_s += min(log_at_s, _LINE_EVERY_S)

        yield advance
        bar.update(id_, total=task.completed)
