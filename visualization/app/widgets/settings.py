"""Controls for the model's settings. Their words come from the declarations and from what holds."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import shad_abm
from shad_abm.common.plain import listed
from shad_abm.findings import labels
from shad_abm.parameters.declare import ALL, declaration, label_of
from shad_abm.parameters.values import mean_of, number
from shad_abm.scenario.management import BY_WORKS
from shad_abm.scenario.settings import Settings
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import AT_DAMS, LIMITS, Value, Work, own_rates
from shad_abm.visualization.app.widgets.elements import Button, link, tag
from shad_abm.visualization.app.widgets.fields import Field, select

JUVENILE = "juvenile_downstream"
TIMING_RULES = {
    "published": "Published: as in the paper",
    "exact": "Exact: the rest keep trying",
    "once": "Once: the rest never pass",
    "power": "Power: as in the shadia package",
}
_SPANS = {  # where it is not a share
    "hours": (12, 168, 12),
    "fishway_capacity_per_day": (5000, 200_000, 5000),
    "warming": (0, 1, 0.01),
    "years": (10, 100, 5),
    "n_agents": (100, 5000, 100),
    "habitat_multiplier": (0.1, 4, 0.1),
}
_COUNTS = {
    "seed": ("Random seed", "The same seed gives the same good and bad years."),
    "replicates": ("Replicates", "Times to run the model, each with its own luck."),
}
_OWN_RIVER = "uploaded"


class Dials(NamedTuple):
    """Some work, and the way to set one of its values. A lesson has dials of its own."""

    work: Work
    set: Callable[[str, Callable[[], Value | None]], object]


def dials_of(desk: Desk) -> Dials:
    return Dials(
        desk.work, lambda label, value: desk.change(lambda work: work.set({label: value()}))
    )


def _help(name: str) -> str:
    if name == "habitat_multiplier":
        return "At 2, every part of the river can rear twice as many fish."
    return str(Settings.model_fields[name].description).partition(";")[0] + "."


def control(dials: Dials, label: str) -> Any:
    """The control for a setting such as "seed", "upstream" or "upstream.milford"."""
    work = dials.work
    if label in _COUNTS:
        (words, about), (least, most) = _COUNTS[label], LIMITS[label]
        return Field(
            "number",
            words,
            work.size(label),
            lambda text: dials.set(label, lambda: work.set({label: text}).size(label)),
            help=about,
            least=least,
            most=most,
        ).key(label)
    if label == "timing_rule":
        return select(
            "Timing rule",
            work.settings.timing_rule,
            TIMING_RULES,
            lambda rule: dials.set(label, lambda: rule),
            "How a share within a time becomes a fish's chance of passing each day.",
        ).key(label)
    return _slider(dials, label).key(label)


def _slider(dials: Dials, label: str) -> Any:
    river, settings = dials.work.river, dials.work.settings
    name, _, dam = label.partition(".")
    words = labels.varied_noun(river, settings, label)
    value, instead, about = getattr(settings, name), "", _help(name)
    if dam:
        value, about = settings.value_at(name, river.barriers[dam]), ""
    elif name in AT_DAMS:
        value, instead = _at_every_dam(dials.work, name)
        about *= name == "upstream"
        if name == "upstream" and settings.timing_rule == "once":
            about = "Share of the season's fish that pass each dam."
        if name == "upstream" and (timed := dials.work.with_eventual_passage):
            about += (
                f" At {labels.dam_names(river, timed)} it is the share that passes in time, and "
                "eventual passage is raised to it if need be."
            )
    elif isinstance(value, str):  # A river file may name a trend.
        value, instead = 0, "The river's trend"
    declared, span = declaration(Settings, name), _SPANS.get(name)
    unit = declared.unit if declared and declared.unit not in label_of(Settings, name) else ""
    least, most, step = span or (0, 100, 1)
    return Field(
        "range",
        labels.capitalized(words),
        round(mean_of(value) * (1 if span else 100), 2),
        lambda text: dials.set(label, lambda: number(text if span else f"{text}%")),
        unit=f" {unit}".rstrip() if span else "%",
        instead=instead,
        help=about,
        least=least,
        most=most,
        step=step,
    )


def _at_every_dam(work: Work, name: str) -> tuple[Any, str]:
    """Where a slider stands, and what it says if no one value holds at every dam."""
    river, settings = work.river, work.settings
    rates = labels.rates(river, settings, name)
    held = [rate for id_, rate in rates.items() if river.barriers[id_].kind == "dam"]
    known = [mean_of(rate) for rate in held if rate != BY_WORKS]
    if not known:
        return 0, "By the dams' works" if held else "No dam takes it"
    value = work.values.get(name, sum(known) / len(known))
    value = value if isinstance(value, int | float) else mean_of(getattr(settings, name)[ALL])
    if name == JUVENILE and not settings.juvenile_downstream:
        return sum(known) / len(known), "As for adults"
    if len(known) < len(held):
        return value, "Differs by dam"
    return value, "" if set(held) == {value} or _near(held, value) else labels.rate_range(
        name, held
    )


def _near(rates: list[Any], value: float) -> bool:
    return all(isinstance(rate, float) and abs(rate - value) < 1e-9 for rate in rates)


def standards(desk: Desk) -> None:
    """The sliders for every dam, and what they leave alone or replace."""
    work = desk.work
    for name in AT_DAMS:
        control(dials_of(desk), name)
    with tag("div", css="aside-note").key("about the dams"):
        if single := {label.partition(".")[2] for label in work.values} & set(work.river.barriers):
            tag("small", f"What you set at {labels.dam_names(work.river, single)} stays as it is.")
        if JUVENILE in work.values:
            Button("Let juveniles fare as adults do", lambda: _unset(desk, JUVENILE), css="quiet")
        files_rates(desk)
        link("Set dams one by one", "dams")


def _unset(desk: Desk, *names: str) -> None:
    desk.change(lambda work: work.set(dict.fromkeys(names)))


def files_rates(desk: Desk) -> None:
    scenario = desk.work.parameters.get("scenario")
    own = [name for name in own_rates(desk.work.river, scenario) if name in AT_DAMS]
    if replaced := [name for name in own if name in desk.work.values]:
        nouns = listed(label_of(Settings, name) for name in replaced)
        tag("p", f"Your {nouns} replaces the dams' own rates.", css="caution")
        Button("Use the dams' own rates", lambda: _unset(desk, *replaced), css="quiet")
    elif own:
        tag("small", "The dams have their own rates. A value for every dam replaces them.")


def more_settings(desk: Desk, sizes: tuple[str, ...] = ("years", "n_agents", *_COUNTS)) -> None:
    dials = dials_of(desk)
    with tag("details").key("harvest"):
        tag("summary", "Harvest and warming")
        for name in ("inriver_harvest", "commercial_harvest", "bycatch", "warming"):
            control(dials, name)
    with tag("details").key("simulation"):
        tag("summary", "The simulation")
        for name in ("timing_rule", *sizes):
            control(dials, name)


def target_field(desk: Desk) -> Any:
    target = desk.work.settings.target
    return Field(
        "text",
        "Recovery target, fish",
        "" if target is None else f"{target:,.0f}",
        lambda text: dials_of(desk).set("target", lambda: number(text) if text.strip() else None),
        help="The run that you want to reach.",
    ).key("target")


def goals(work: Work) -> dict[str, str]:
    found = {"run": "The run at the mouth", "repeat_share": "The share of repeat spawners"}
    return found | {id_: f"Spawners: {unit.name}" for id_, unit in work.river.units.items()}


def river_names() -> dict[str, str]:
    return {name: name.capitalize() for name in shad_abm.built_in_rivers()}


def species_names() -> dict[str, str]:
    names = shad_abm.built_in_species()
    return {name: labels.capitalized(shad_abm.load_species(name).name) for name in names}


def species_select(desk: Desk) -> Any:
    def choose(name: str) -> None:
        told = "The fit was of another species, so it is no longer used." * bool(desk.work.fit)
        desk.change(lambda now: now.unfitted.set({"species": name, "target": None}), told)

    return select("Species", desk.work.settings.species, species_names(), choose)


def river_select(desk: Desk) -> Any:
    work = desk.work
    rivers = river_names()
    rivers |= {_OWN_RIVER: f"{work.river.name} (uploaded)"} if work.river_file else {}

    def choose(name: str) -> None:
        if name != _OWN_RIVER:
            desk.change(lambda now: now.on(name), left_behind(work))

    return select("River", _OWN_RIVER if work.river_file else work.river_name, rivers, choose)


def scenario_select(desk: Desk) -> Any:
    work = desk.work
    names = {n: labels.capitalized(re.sub("[-_]", " ", n)) for n in work.river.file.scenarios}
    told = "The rates that you had set are cleared. Undo brings them back."

    def choose(name: str) -> None:
        desk.change(lambda now: now.starting_from(name), told)

    chosen = work.unfitted.parameters.get("scenario", "")
    return select("Start from", chosen, {"": "No ready-made scenario"} | names, choose)


def left_behind(work: Work) -> str:
    """What to say on changing river."""
    lost = work.river_file or work.options or work.gauge or any("." in each for each in work.values)
    if not (lost or any("/" not in key for key in [*work.answers, *work.uploads])):
        return ""
    return f"Your work on the {work.river.name} is set aside. Undo brings it back."
