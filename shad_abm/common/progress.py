"""Progress bars, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

_FIRST_LINE_S, _LINE_EVERY_S = 5.0, 60.0
_WATCHER: ContextVar[Callable[[float], None]] = ContextVar("watcher", default=lambda _: None)


@contextmanager
def watched(watcher: Callable[[float], None]) -> Iterator[None]:
    """Within this, work with no bar reports its share done to `watcher`, which may stop it."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


class _CompileNotice(event.Listener):
    """Explains the long wait before the first replicate on a new installation."""

    def __init__(self, console: Console) -> None:
        self._console, self._told = console, False

    def on_start(self, _: object) -> None:
        if not self._told:
            self._console.print("Compiling the model for this machine. Later runs skip this.")
        self._told = True

    def on_end(self, _: object) -> None:
        """The bar's moving shows that it has ended."""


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
    time_left = TimeRemainingColumn(elapsed_when_finished=True)
    console = Console(stderr=True)
    with (
        Progress(
            label,
            BarColumn(),
            MofNCompleteColumn(),
            time_left,
            console=console,
            redirect_stdout=False,
            speed_estimate_period=600,
        ) as bar,
        event.install_listener("numba:compile", _CompileNotice(console)),
    ):
        id_ = bar.add_task(label, total=total, completed=done)
        bar.advance(id_, 0)  # Results come in bursts, so the pace is measured from here.
        task, log_at_s = bar.tasks[0], _FIRST_LINE_S

        def advance(more: int) -> None:
            nonlocal log_at_s
            bar.update(id_, advance=more, total=max(task.total or 0, task.completed + more))
            # A log file cannot show a moving bar, so it gets a line now and then.
            if not console.is_terminal and task.time_remaining and (task.elapsed or 0) > log_at_s:
                console.print(
                    f"{label} {task.completed:.0f}/{task.total}, {time_left(task)} left",
                    highlight=False,
                )
                log_at_s += min(log_at_s, _LINE_EVERY_S)

        yield advance
        bar.update(id_, total=task.completed)
