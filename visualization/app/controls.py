"""The settings beside the pages. Their help and units come from the parameters' declarations."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import solara

from shad_abm.common.errors import InputError
from shad_abm.environment.record import read_record
from shad_abm.parameters.declare import ALL, choices_of, declaration, whole_in
from shad_abm.parameters.values import mean_of, number
from shad_abm.river.river import built_in_rivers, load_river
from shad_abm.scenario.layers import river_defaults, weather_of
from shad_abm.scenario.settings import Settings
from shad_abm.visualization.app.choices import (
    MOST_UPLOAD_BYTES,
    Choices,
    own_rates,
    read_river,
    read_upload,
)
from shad_abm.visualization.app.widgets import Field, Upload, button, tag

# By parameter: its label, and its slider's ends and step where it is not a share.
SLIDERS: dict[str, tuple[Any, ...]] = {
    "upstream": ("Upstream passage",),
    "hours": ("Time to pass", 12, 168, 12),
    "downstream": ("Downstream survival",),
    "inriver_harvest": ("In-river harvest",),
    "commercial_harvest": ("Commercial harvest",),
    "bycatch": ("Bycatch",),
    "warming": ("Warming", 0, 1, 0.01),
    "years": ("Years", 10, 100, 5),
    "n_agents": ("Agents", 100, 5000, 100),
}
_STANDARDS = ("upstream", "hours", "downstream")
_READING = {
    "site": ("Site", "Its number, in a file of several"),
    "column": ("Column", "The heading of the water temperature"),
    "unit": ("Unit", "C or F"),
    "date_order": ("Date order", "mdy, dmy or ymd"),
    "century": ("Century", "1900 or 2000, for two-digit years"),
    "sheet": ("Sheet", "Its name, in a workbook of several"),
}
_MOST_REPLICATES = 500


class Desk:
    """One tab's choices, and what it has last been told about them."""

    def __init__(self, choices: Choices) -> None:
        self.choices, self.problem = solara.reactive(choices), solara.reactive("")

    def change(self, how: Callable[[Choices], Choices]) -> None:
        """Make a change only if all of it holds, so that a mistake loses nothing."""
        self.problem.set("")
        try:
            changed = how(self.choices.peek())
            _ = changed.settings
        except InputError as error:
            self.problem.set(str(error))
        else:
            self.choices.set(changed)


def _help(name: str) -> str:
    return f"{str(Settings.model_fields[name].description).partition(';')[0]}."


def slider(desk: Desk, name: str, dam: str = ALL) -> Any:
    choices, (label, *span) = desk.choices.value, SLIDERS[name]
    value, declared = getattr(choices.settings, name), declaration(Settings, name)
    if dam != ALL:
        barrier = choices.river.barriers[dam]
        value, label = choices.settings.value_at(name, barrier), f"{label} at {barrier.name}"
    elif name == "warming":
        value = weather_of(choices.river, choices.settings).warming_c_per_decade
    elif isinstance(value, dict):
        value = value[ALL]
    least, most, step = span or (0, 100, 1)

    def commit(text: str) -> None:
        desk.change(lambda now: now.set(name, number(text if span else f"{text}%"), dam))

    return Field(
        kind="range",
        label=label,
        value=round(mean_of(value) * (1 if span else 100), 2),
        unit=f" {declared.unit}" if span and declared else "%",
        help=_help(name) * (dam == ALL),
        least=least,
        most=most,
        step=step,
        event_commit=commit,
    )


def count(desk: Desk, name: str) -> Any:
    """The control for `seed` or `replicates`."""
    words, bounds = {
        "seed": ("The same seed gives the same luck.", (0, 2**31)),
        "replicates": ("Times to run the model, each with its own luck.", (1, _MOST_REPLICATES)),
    }[name]

    def commit(text: str) -> None:
        desk.change(
            lambda now: replace(now, **dict[str, Any]({name: whole_in(name, text, bounds)}))
        )

    value = getattr(desk.choices.value, name)
    return Field(
        kind="number",
        label=name.capitalize(),
        value=value,
        help=words,
        least=bounds[0],
        most=bounds[1],
        event_commit=commit,
    )


@solara.component
def Controls(desk: Desk) -> None:
    choices = desk.choices.value
    rivers = [[name, name.capitalize()] for name in built_in_rivers()]
    rivers += [["uploaded", f"{choices.river.name} (uploaded)"]] * (choices.built_in is None)
    Field(
        kind="select",
        label="River",
        value=choices.built_in or "uploaded",
        options=rivers,
        event_commit=lambda name: desk.change(lambda now: now.on(_built_in(name))),
    )
    tag("h2", "At every dam")
    OwnRates(desk)
    for name in _STANDARDS:
        slider(desk, name)
    with tag("details"):
        tag("summary", "One dam at a time")
        OneDam(desk)
    with tag("details"):
        tag("summary", "Harvest and warming")
        for name in ("inriver_harvest", "commercial_harvest", "bycatch", "warming"):
            slider(desk, name)
    with tag("details"):
        tag("summary", "The simulation")
        Field(
            kind="select",
            label="Timing rule",
            value=choices.settings.timing_rule,
            options=[[rule, rule] for rule in choices_of(Settings, "timing_rule")],
            help=_help("timing_rule"),
            event_commit=lambda rule: desk.change(lambda now: now.set("timing_rule", rule)),
        )
        slider(desk, "years")
        slider(desk, "n_agents")
        count(desk, "replicates")
        count(desk, "seed")
    with tag("details"):
        tag("summary", "Your own files")
        Uploads(desk)


# What comes and goes sits in an element that stays. Otherwise the controls after it would be made
# anew, and would lose their state and any upload under way.
@solara.component
def OwnRates(desk: Desk) -> None:
    choices = desk.choices.value
    with tag("div"):
        if own := own_rates(choices.river):
            if any(ALL in choices.values.get(name, ()) for name in own):
                tag("p", "These replace rates that the river's file gives its dams.", css="pending")
                button("Use the file's rates", lambda: desk.change(Choices.with_rivers_rates))
            else:
                tag(
                    "small",
                    "The dams have their own rates, from the river's file. Moving a slider "
                    "here replaces them all.",
                )


@solara.component
def Problem(desk: Desk) -> None:
    with tag("div", css="stays-in-view"):
        if desk.problem.value:
            tag("p", desk.problem.value, css="problem", role="alert")


def _built_in(name: str) -> Any:
    # What a browser sends must never be taken for a path.
    if name not in built_in_rivers():
        raise InputError("Choose one of the rivers listed, or upload a river file.")
    return load_river(name)


@solara.component
def OneDam(desk: Desk) -> None:
    choices, picked = desk.choices.value, solara.use_reactive("")
    # A dam that the river file itself removes cannot be put back.
    gone = river_defaults(choices.river).remove
    dams = {
        b.id: b for b in choices.river.barriers.values() if b.kind == "dam" and b.id not in gone
    }
    if not dams:
        tag("p", "This river has no dam.")
        return
    dam = dams.get(picked.value) or next(iter(dams.values()))
    removed = list(choices.values.get("remove", ()))
    own = {id_ for name in _STANDARDS for id_ in choices.values.get(name, ())}
    marks = dict.fromkeys(own, " (own values)") | dict.fromkeys(removed, " (removed)")
    options = [[id_, each.name + marks.get(id_, "")] for id_, each in dams.items()]
    Field(kind="select", label="Dam", value=dam.id, options=options, event_commit=picked.set)

    def remove(out: bool) -> None:
        ids = [id_ for id_ in dams if (out if id_ == dam.id else id_ in removed)]
        desk.change(lambda now: now.set("remove", ids or None))

    Field(kind="checkbox", label=f"Remove {dam.name}", value=dam.id in removed, event_commit=remove)
    if dam.id not in removed:
        for name in _STANDARDS:
            slider(desk, name, dam.id).key(f"{name} {dam.id}")
        if not choices.settings.holds_fish(dam):
            tag("small", "Fish are trucked past this dam, unless you set its passage here.")
        button(
            "Follow the other dams",
            lambda: desk.change(lambda now: now.without_dams({dam.id})),
            disabled=dam.id not in own,
        )


@solara.component
def Uploads(desk: Desk) -> None:
    gauge, reading = solara.use_reactive(None), solara.use_reactive(dict[str, str]())

    def take_river(upload: dict[str, Any]) -> None:
        def change(now: Choices) -> Choices:
            river, warning = read_upload(upload, read_river)
            desk.problem.set(warning)
            return now.on(river)

        desk.change(change)

    def take_gauge(upload: Any, how: dict[str, str]) -> None:
        def change(now: Choices) -> Choices:
            options: dict[str, Any] = {
                key: text.strip() for key, text in how.items() if text.strip()
            }
            if "century" in options:
                options["century"] = whole_in("century", options["century"], (1800, 2100))
            record, warning = read_upload(
                upload, lambda path: read_record({**options, "file": path})
            )
            desk.problem.set(warning)
            return now.set("temperature", record)

        gauge.set(upload)
        reading.set(how)
        desk.change(change)

    limit = f"Up to {MOST_UPLOAD_BYTES / 1e6:g} MB."
    for label, words, take in (
        ("River file", "A TOML file, as `shad-abm rivers import` makes.", take_river),
        (
            "Gauge file",
            "Water temperatures: a USGS download, logger export or table.",
            lambda upload: take_gauge(upload, {}),
        ),
    ):
        Upload(
            label=label,
            help=f"{words} {limit}".replace("`", '"'),
            most_bytes=MOST_UPLOAD_BYTES,
            event_received=take,
        )
    with tag("div"):
        if record := desk.choices.value.settings.temperature:
            tag("p", f"Temperatures are fitted to {record.name}.")
            button(
                "Use the river's own", lambda: desk.change(lambda now: now.set("temperature", None))
            )
    if gauge.value is not None:
        tag("p", "If a message about the file asks for an option, such as --site, give it here.")
        for key, (label, words) in _READING.items():
            Field(
                kind="text",
                label=label,
                value=reading.value.get(key, ""),
                help=words,
                event_commit=lambda text, key=key: take_gauge(
                    gauge.value, reading.value | {key: text}
                ),
            )
