"""The table of dams: what each cell shows, and what typing in one means."""

from typing import Any

import shad_abm
from shad_abm import InputError
from shad_abm.common.errors import located
from shad_abm.findings import labels
from shad_abm.parameters.declare import label_of
from shad_abm.parameters.values import number
from shad_abm.scenario.settings import Settings
from shad_abm.visualization.app.state.work import AT_DAMS, Work

_KINDS = {"dam": "", "natural": "natural barrier", "intake": "water intake"}


def headings(work: Work) -> list[str]:
    once = work.settings.timing_rule == "once"
    up = "Upstream passage, % of the season's fish" if once else "Upstream passage, % in time"
    if once and work.with_eventual_passage:
        up = "Upstream passage, % of the season's fish, unless the row says in time"
    return [up, "Time allowed, hours", "Adult survival down, %", "Juvenile survival down, %"]


def _shown(name: str, value: Any) -> str:
    return (
        f"{value:g}"
        if name == "hours" and type(value) in (int, float)
        else labels.amount(name, value)
    )


def _cell(work: Work, name: str, dam: str, otherwise: str) -> dict[str, str]:
    label = f"{name}.{dam}" if dam else name
    words = labels.capitalized(labels.varied_noun(work.river, work.settings, label))
    return {
        "label": label,
        "words": words if dam else f"{words} at every dam",
        "own": _shown(name, work.values[label]) if label in work.values else "",
        "otherwise": otherwise,
    }


def _fishway(given: dict[str, Any]) -> list[str]:
    """What the river file gives a fishway, which this table cannot change."""
    return [
        f"{label_of(Settings, name)} {labels.amount(name, value)}"
        + " (so its upstream passage is in time)" * (name == "eventual_passage")
        for name, value in given.items()
    ]


def rows(work: Work) -> list[dict[str, Any]]:
    river, settings = work.river, work.settings
    gone = shad_abm.prepare(river, work.without(["remove"]).scenario).settings.remove
    every = []
    for name in AT_DAMS:
        held = {_shown(name, rate) for rate in labels.rates(river, settings, name).values()}
        every.append(_cell(work, name, "", held.pop() if len(held) == 1 else "by dam"))
    found: list[dict[str, Any]] = [{"id": "", "name": "Every dam", "about": "", "cells": every}]
    for id_, barrier in river.barriers.items():
        removed = id_ in settings.remove
        about = [f"km {barrier.km}", _KINDS[barrier.kind], "removed" * removed]
        about.append("fish are trucked past" * (barrier.trucked and not removed))
        about += _fishway(settings.fishway_at(barrier))
        cells = [
            None
            if removed
            else _cell(work, name, id_, _shown(name, settings.value_at(name, barrier)))
            for name in AT_DAMS
        ]
        found.append(
            {
                "id": id_,
                "name": labels.place_name(river, "upstream", id_),
                "about": ", ".join(filter(None, about)),
                "cells": cells,
                "removed": removed,
                # A dam that the river's file or a fit removes cannot be put back.
                "removable": barrier.kind == "dam" and id_ not in gone,
            }
        )
    return found


def typed(work: Work, label: str, text: str) -> Work:
    """The work with what was typed in a cell. An empty cell takes its value back."""
    name, _, dam = label.partition(".")
    if name not in AT_DAMS or (dam and dam not in work.river.barriers):
        raise InputError("That dam is not on this river.")
    if not (text := text.strip()):
        return work.set({label: None})
    with located(labels.capitalized(labels.varied_noun(work.river, work.settings, label))):
        if name == "hours":
            return work.set({label: number(text)})
        given = number(text.removesuffix("%"))
        if 0 < given <= 1 and not text.endswith("%"):
            raise InputError(f"{text} could be {100 * given:g}% or {given:g}%. Type it with a %.")
        if not 0 <= given <= 100:
            raise InputError(f"{text} is not a percentage from 0 to 100.")
        return work.set({label: number(f"{text.removesuffix('%')}%")})


def removing(work: Work, dam: str, out: bool) -> Work:
    ids = [id_ for id_ in work.river.barriers if (out if id_ == dam else id_ in work.removed)]
    return work.set({"remove": ids or None})
