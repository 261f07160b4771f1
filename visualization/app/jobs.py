"""Work in the background, with progress and a way to cancel."""

import logging
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import solara

from shad_abm.common.errors import InputError, WorkError
from shad_abm.common.progress import watched
from shad_abm.visualization.app.widgets import button, tag


class _Cancelled(BaseException):
    """Not an Exception, so that a sweep does not take it for a failed run."""


@dataclass(frozen=True, eq=False)
class Status:
    ran: Any = None  # what `result` was made from
    result: Any = None
    asked: Any = None  # what was last started
    running: bool = False
    share_done: float = 0.0
    problem: str = ""


class Job:
    """One browser tab's latest try at one kind of work. A new start ends the one before."""

    def __init__(self) -> None:
        self._status, self._changed = Status(), solara.reactive(object())
        self._stop, self._lock = threading.Event(), threading.Lock()

    @property
    def status(self) -> Status:
        """A component that reads this is drawn again when it changes."""
        self._changed.get()
        return self._status

    def start(self, asked: Any, work: Callable[[Any], Iterator[Any]]) -> None:
        """Show each result that `work(asked)` yields."""
        self._stop.set()
        self._stop = stop = threading.Event()
        self._update(asked=asked, running=True, share_done=0.0, problem="")
        threading.Thread(target=self._work, args=(asked, work, stop), daemon=True).start()

    def cancel(self) -> None:
        self._stop.set()
        self._update(running=False)

    def abandon(self) -> None:
        """For when the tab has gone, and there is nothing left to update."""
        self._stop.set()

    def _update(self, unless: threading.Event | None = None, **changes: Any) -> None:
        with self._lock:
            if unless is not None and unless.is_set():
                raise _Cancelled
            self._status = replace(self._status, **changes)
        if changes:  # Outside the lock: this draws the page, which may be waiting for it.
            self._changed.set(object())

    def _work(
        self, asked: Any, work: Callable[[Any], Iterator[Any]], stop: threading.Event
    ) -> None:
        tell = partial(self._update, stop)

        def progress(share: float) -> None:
            moved = abs(share - self._status.share_done) >= 0.05
            tell(**{"share_done": share} if moved else {})

        try:
            try:
                with watched(progress):
                    for result in work(asked):
                        tell(ran=asked, result=result)
                tell(running=False)
            except (InputError, WorkError) as error:
                tell(running=False, problem=str(error))
            except Exception as error:
                logging.getLogger(__name__).exception("A job failed.")
                tell(running=False, problem=f"This failed, through a fault of ours: {error!r}")
        except _Cancelled:
            pass


def use_jobs(count: int) -> list[Job]:
    jobs: list[Job] = solara.use_memo(lambda: [Job() for _ in range(count)], [])

    def abandon() -> None:
        for job in jobs:
            job.abandon()

    solara.use_effect(lambda: abandon, [])
    return jobs


@solara.component
def JobBar(job: Job, asked: Any, start: Callable[[], None], label: str = "Run") -> None:
    """Run or Cancel, the progress, and a mark if the results below are not of `asked`."""
    status = job.status
    with tag("div", css="bar"):
        if status.running:
            button("Cancel", job.cancel)
            tag("progress", value=status.share_done, **{"aria-label": "Progress"})
        else:
            button(label, start, main=True)
        if status.result is not None and status.ran != asked:
            tag(
                "span",
                "Change pending: the results below are of the earlier settings.",
                css="pending",
                role="status",
            )
    if status.problem:
        tag("p", status.problem, css="problem", role="alert")
