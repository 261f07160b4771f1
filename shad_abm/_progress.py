"""Progress bars, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn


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
def progress_bar(label: str, total: int, show: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that moves the bar on by so many."""
    if not show:
        yield lambda _: None
        return
    columns = (
        label,
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    console = Console(stderr=True)
    with (
        Progress(*columns, console=console, redirect_stdout=False) as bar,
        event.install_listener("numba:compile", _CompileNotice(console)),
    ):
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
