"""All that one browser tab holds. No two tabs share any of it."""

import threading
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any, NamedTuple

import solara

from shad_abm import InputError
from shad_abm.visualization.app.state.answers import encoded
from shad_abm.visualization.app.state.jobs import Job
from shad_abm.visualization.app.state.saving import check_size
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work

_MOST_UNDONE = 50


class Notice(NamedTuple):
    text: str = ""
    is_problem: bool = False


class Desk:
    def __init__(self) -> None:
        self.notice = solara.reactive(Notice())
        self.is_open = solara.reactive(False)  # once the browser has said what it remembers
        self.download = solara.reactive(dict[str, Any]())
        self.jobs: defaultdict[str, Job] = defaultdict(Job)
        self._work, self._earlier = Work(), deque[Work](maxlen=_MOST_UNDONE)
        self._changed, self._lock = solara.reactive(object()), threading.Lock()

    @property
    def work(self) -> Work:
        """A component that reads this is drawn again when it changes."""
        self._changed.get()
        return self._work

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def change(self, how: Callable[[Work], Work], told: str = "") -> bool:
        """Make a change only if all of it holds, so that a mistake loses nothing."""
        try:
            with self._lock:  # A study may finish just as a slider moves.
                changed = how(self._work).check()
                check_size(changed)
                if changed != self._work:
                    self._earlier.append(self._work)
                    self._work = changed
        except InputError as error:
            self.refuse(error)
            return False
        self.notice.set(Notice(told))
        self._changed.set(object())
        return True

    def tell(self, text: str) -> None:
        self.notice.set(Notice(text))

    def refuse(self, why: str | InputError) -> None:
        self.notice.set(Notice(said(why), is_problem=True))

    def restore(self, work: Work) -> None:
        """Start from what the browser remembers."""
        self._work = work
        self._changed.set(object())

    def undo(self) -> None:
        with self._lock:
            if self._earlier:
                self._work = self._earlier.pop()
        self.notice.set(Notice())
        self._changed.set(object())

    def hand_over(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        number = self.download.peek().get("number", 0) + 1
        self.download.set({"name": name, "data": encoded(content), "number": number})

    def close(self) -> None:
        for job in self.jobs.values():
            job.abandon()
