"""Work in the background, with progress and a way to cancel."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import solara

from shad_abm import InputError, WorkError, watched

_TELL_EVERY_S = 0.4


class _Cancelled(BaseException):
    """Not an Exception, so that a sweep does not take it for a failed run."""


@dataclass(frozen=True, eq=False)
class Status:
    asked: Any = None  # what was last started
    result: Any = None
    running: bool = False
    problem: str = ""


class Job:
    """One browser tab's latest try at one kind of work. A new start ends the one before."""

    def __init__(self) -> None:
        self.share_done = solara.reactive(0.0)  # Apart, so that only the bar is drawn again.
        self._status, self._changed = Status(), solara.reactive(object())
        self._stop, self._lock = threading.Event(), threading.Lock()

    @property
    def status(self) -> Status:
        """A component that reads this is drawn again when it changes."""
        self._changed.get()
        return self._status

    def start(
        self,
        asked: Any,
        work: Callable[[], Iterable[Any]],
        then: Callable[[Any], object] = lambda _: None,
    ) -> None:
        """Show each result that `work` yields, and hand it to `then`."""
        self._stop.set()
        self._stop = stop = threading.Event()
        self.share_done.set(0.0)
        self._update(asked=asked, running=True, problem="")
        threading.Thread(target=self._work, args=(work, then, stop), daemon=True).start()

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
        self,
        work: Callable[[], Iterable[Any]],
        then: Callable[[Any], object],
        stop: threading.Event,
    ) -> None:
        tell, told_at = partial(self._update, stop), time.monotonic()

        def progress(share: float) -> None:
            nonlocal told_at
            tell()
            if time.monotonic() > told_at + _TELL_EVERY_S:
                told_at = time.monotonic()
                self.share_done.set(share)

        try:
            try:
                with watched(progress):
                    for result in work():
                        tell(result=result)
                        then(result)
                tell(running=False)
            except (InputError, WorkError) as error:
                tell(running=False, problem=error.note)
            except Exception as error:
                logging.getLogger(__name__).exception("A job failed.")
                tell(running=False, problem=f"This failed, through a fault of ours: {error!r}")
        except _Cancelled:
            pass
