"""Fields and forms. What a form holds is part of the work, so it lasts and can go in a link."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import solara

from shad_abm import InputError
from shad_abm.parameters.values import number
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.uploads import MOST_UPLOAD_BYTES, received
from shad_abm.visualization.app.state.work import Upload, Value, Work
from shad_abm.visualization.app.widgets.elements import Button, tag


@solara.component_vue("field.vue", vuetify=False)
def _Field(
    kind: str,
    label: str,
    value: Any,
    heard: float,
    event_commit: Callable[[Any], None],
    help: str = "",
    unit: str = "",
    instead: str = "",
    least: float | None = None,
    most: float | None = None,
    step: float | None = None,
    options: Sequence[Sequence[str]] = (),
) -> None: ...


@solara.component
def Field(kind: str, label: str, value: Any, commit: Callable[[Any], object], **more: Any) -> Any:
    """A labelled control. `instead` is what an empty box, or a slider with no one value, says."""
    heard, hear = solara.use_state(0.0)

    def take(sent: Mapping[str, Any]) -> None:
        commit(sent["value"])
        hear(sent["mark"])

    return _Field(kind=kind, label=label, value=value, heard=heard, event_commit=take, **more)


def select(
    label: str,
    value: str,
    options: Mapping[str, str],
    commit: Callable[[str], object],
    help: str = "",
) -> Any:
    def choose(sent: str) -> None:
        if sent in options:  # What a browser sends must never be taken for a path.
            commit(sent)

    pairs = [list(pair) for pair in options.items()]
    return Field("select", label, value, choose, options=pairs, help=help)


@dataclass(frozen=True)
class Control:
    """One question of a form: a list if it has `options`, a slider if it has a `span`.

    Attributes:
        span: The least, the most and the step. With a `unit` of "%", the value is a share.
        instead: What an empty box stands for.
    """

    name: str
    label: str
    value: Value = ""
    help: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    span: Sequence[float] = ()
    unit: str = ""
    instead: str = ""

    def read(self, entered: Any) -> Any:
        """What was entered, if this control could have given it. A link may hold anything."""
        if entered is None:
            return self.value
        if self.options:
            return str(entered) if str(entered) in self.options else self.value
        if isinstance(self.value, bool):
            return entered is True
        if not self.span:
            return str(entered).strip()
        scale = 100 if self.unit == "%" else 1
        fits = type(entered) in (int, float) and self.span[0] <= entered * scale <= self.span[1]
        return entered if fits else self.value

    def show(self, value: Any, commit: Callable[[Value], object]) -> Any:
        if self.options:
            return select(self.label, value, self.options, commit, self.help)
        if not self.span:
            kind = "checkbox" if isinstance(self.value, bool) else "text"
            return Field(kind, self.label, value, commit, help=self.help, instead=self.instead)
        share, (least, most, step) = self.unit == "%", self.span
        return Field(
            "range",
            self.label,
            round(100 * value, 2) if share else value,
            lambda sent: commit(number(f"{sent}{'%' * share}")),
            help=self.help,
            unit=self.unit if share else f" {self.unit}".rstrip(),
            least=least,
            most=most,
            step=step,
        )


_ORDERS = {"mdy": "Month, day, year", "dmy": "Day, month, year", "ymd": "Year, month, day"}
READING = {  # what any table may leave in doubt
    "date_order": Control("date_order", "Date order", options={"": "As the file says"} | _ORDERS),
    "sheet": Control("sheet", "Worksheet", help="Its name, in a workbook of several."),
}


def entered(work: Work, page: str, controls: Iterable[Control]) -> dict[str, Any]:
    held = work.forms.get(page, {})
    return {control.name: control.read(held.get(control.name)) for control in controls}


def form(desk: Desk, page: str, controls: Sequence[Control]) -> None:
    values = entered(desk.work, page, controls)
    for control in controls:

        def commit(value: Value, name: str = control.name) -> None:
            desk.change(lambda work: work.entering(page, {name: value}))

        control.show(values[control.name], commit).key(f"{page} {control.name}")


@solara.component_vue("upload.vue", vuetify=False)
def _Chooser(
    label: str, help: str, look: str, most_bytes: int, event_received: Callable[[Any], None]
) -> None:
    """It sends no contents of a file that is too large."""


def chooser(
    desk: Desk,
    label: str,
    help: str,
    take: Callable[[Upload], object],
    look: str = "box",
    most_bytes: int = MOST_UPLOAD_BYTES,
) -> Any:
    def receive(sent: Mapping[str, Any]) -> None:
        try:
            take(received(sent, most_bytes))
        except InputError as error:
            desk.refuse(error)

    words = f"{help} Up to {most_bytes / 1e6:g} MB."
    return _Chooser(
        label=label, help=words, look=look, most_bytes=most_bytes, event_received=receive
    ).key(label)


def upload_slot(desk: Desk, role: str, label: str, help: str) -> None:
    """A file that the work keeps."""

    def take(upload: Upload) -> None:
        desk.change(lambda work: work.uploading(role, upload))

    with tag("div", css="slot"):
        chooser(desk, label, help, take)
        if held := desk.work.uploads.get(role):
            with tag("p", css="held"):
                tag("span", held.name)
                Button(
                    "Remove",
                    lambda: desk.change(lambda work: work.uploading(role, None)),
                    css="quiet",
                    label=f"Remove {held.name}",
                )
