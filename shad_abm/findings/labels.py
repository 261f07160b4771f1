"""Settings in words. Every caption, label and summary column comes from here, and from what ran.

`varied` is always a collection of labels, such as `upstream` or `upstream.milford`, whose values
do not hold in every run and so are left unsaid.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from shad_abm.common.phrases import Phrase
from shad_abm.common.plain import listed, setting
from shad_abm.parameters.declare import ALL, label_of
from shad_abm.parameters.values import as_written, mean_of
from shad_abm.parameters.words import by_place, in_units
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM, OF_A_DAMS_FLOW
from shad_abm.scenario.layers import defaults_beneath, periods
from shad_abm.scenario.management import (
    BY_DAM,
    BY_DESIGN,
    BY_PLACE,
    BY_UNIT,
    BY_WORKS,
    GOING_DOWN,
    GOING_UP,
    RATES,
)
from shad_abm.scenario.settings import RECORDS, Settings
from shad_abm.scenario.species import USUAL_SPECIES, load_species
from shad_abm.scenario.triggers import Condition, Trigger
from shad_abm.simulation.history import LAST_YEARS
from shad_abm.works.parameters import OPERATIONS, WORKS_BY_DAM
from shad_abm.works.turbines import Design

STANDARDS = ("upstream", "downstream", "hours", "juvenile_downstream")
_JUVENILE = "juvenile_downstream"
_MOST_RATES = 8  # More different rates than this are given as a range.
_PERFECT = Settings()
_OF_WORKS = frozenset(WORKS_BY_DAM)


def late_years(run: Settings | Mapping[str, Any] | int, span: int = LAST_YEARS) -> str:
    """The years that results describe, from a run's settings or its summary."""
    if isinstance(run, Settings):
        first, last = run.late_years(span)
    elif isinstance(run, Mapping):
        first, last = run["first_year"], run["last_year"]
    else:
        first, last = max(1, run - span + 1), run
    return f"years {first}-{last}" if first < last else f"year {last}"


def species(*settings: Settings) -> str:
    """The species of these runs, as a sentence names them."""
    return listed(dict.fromkeys(load_species(each.species).name for each in settings))


def species_id(*settings: Settings) -> str:
    """The same, as a summary gives them."""
    return ",".join(dict.fromkeys(load_species(each.species).id for each in settings))


def titled(heading: str, *settings: Settings) -> str:
    """A title that says whose run it is."""
    return f"{heading} ({species(*settings)})"


def amount(name: str, value: Any) -> str:
    """One value of a parameter, as a percentage or with its unit."""
    if value is None or value in ([], (), {}):
        return "none"
    if name in GOING_DOWN and value == BY_WORKS:
        return "works-based"
    if name in (*RECORDS, "fit"):
        return str(value["name"] if isinstance(value, Mapping) else value.name)
    if name in ("turbines", "shutdown_turbines", "truck_to"):
        return str(value).replace("_", " ")
    if name == "species":
        return load_species(value).name
    return in_units(Settings, name, value)


def passage(share: Any, hours: Any, timing_rule: str, eventual: Any = None) -> str:
    """An upstream standard, as its timing rule reads it. With an eventual passage none does."""
    if eventual is not None:
        return f"{passage(share, hours, 'exact')}, {amount('eventual_passage', eventual)} ever"
    if timing_rule == "once":
        return f"{amount('upstream', share)} of the season's fish"
    return f"{amount('upstream', share)} in {setting(as_written(hours))} h"


def place_name(river: River, name: str, id_: str) -> str:
    if name in BY_DESIGN:
        design, _, key = id_.partition(".")
        return f"{design.replace('_', ' ')} ({label_of(Design, key)})"
    if name in BY_UNIT:
        return f"unit {river.units[id_].name}"
    parts: Mapping[str, Any] = river.barriers if name in BY_DAM else river.channels
    shared = sum(part.name == parts[id_].name for part in parts.values()) > 1
    return f"{parts[id_].name} ({id_})" if shared else str(parts[id_].name)


def dam_names(river: River, ids: Collection[str]) -> str:
    """Their names, from the mouth up."""
    return listed(place_name(river, "upstream", id_) for id_ in river.barriers if id_ in ids)


def value_in_words(river: River, name: str, value: Any) -> str:
    """What one layer gives a parameter."""
    if name == "remove":
        known = all(id_ in river.barriers for id_ in value)
        return (dam_names(river, value) if known else listed(value)) or "none"
    if name == "changes":
        return "; ".join(change_in_words(river, dict(each)) for each in value) or "none"
    if name == "triggers":
        written = (each.written() if isinstance(each, Trigger) else each for each in value)
        return "; ".join(trigger_in_words(river, each) for each in written) or "none"
    if name not in BY_PLACE or not isinstance(value, Mapping):
        return amount(name, value)
    amounts = {id_: amount(name, each) for id_, each in value.items()}
    return by_place(amounts, lambda id_: f"at {_place_or_id(river, name, id_)}")


def _place_or_id(river: River, name: str, id_: str) -> str:
    try:
        return place_name(river, name, id_)
    except KeyError:  # An axis holds a change as it was typed.
        return id_


def change_in_words(river: River, change: dict[str, Any], then: Settings | None = None) -> str:
    """A change as a file writes it. `then` is what is in force after it."""
    return f"from year {change['year']}, {_what_changes(river, change, then)}"


def trigger_in_words(river: River, trigger: Mapping[str, Any]) -> str:
    """A trigger as a file writes it."""
    when = Condition(*(trigger[name] for name in Condition._fields))
    values = {name: value for name, value in trigger.items() if name not in Condition._fields}
    running = f" for {when.years_running} years running" * (when.years_running > 1)
    start = "the spring" if when.after_years == 1 else f"{when.after_years} years"
    return (
        f"from {start} after the count at {_place_or_id(river, 'upstream', when.dam)} has reached "
        f"{when.count:,.15g}{running}, {_what_changes(river, values, None)}"
    )


def _what_changes(river: River, change: Mapping[str, Any], then: Settings | None) -> str:
    parts = []
    for name, value in change.items():
        if name == "remove":
            parts.append(f"{value_in_words(river, name, value)} removed")
        elif name != "year":
            places = value if name == "downstream" and ALL not in value else [ALL]
            what = noun(river, then or _PERFECT, name, places)
            parts.append(f"{what} {value_in_words(river, name, value)}")
    return listed(parts)


def noun(river: River, settings: Settings, name: str, places: Collection[str] = (ALL,)) -> str:
    """What a parameter is called. Downstream survival says whose it is at those places."""
    if name != "downstream":
        return label_of(Settings, name)
    dams = [dam for dam in _holding(river, settings, name) if ALL in places or dam.id in places]
    own = [settings.applies(_JUVENILE, dam) for dam in dams]
    if not any(own):
        return "downstream survival of adults and juveniles"
    some = " (and of juveniles without a rate of their own)" * (not all(own))
    return f"{label_of(Settings, name)}{some}"


def varied_noun(river: River, settings: Settings, label: str) -> str:
    """What a study varies, from its label: "upstream passage at Milford"."""
    name, _, place = label.partition(".")
    where = f" at {place_name(river, name, place)}" if place else ""
    if name in GOING_DOWN and not place and any(map(settings.has_works, river.barriers.values())):
        where = " at dams without works"
    return noun(river, settings, name, [place or ALL]) + where


def _holding(river: River, settings: Settings, name: str) -> list[Barrier]:
    """The barriers at which a parameter acts."""
    if name in GOING_UP:
        return list(filter(settings.holds_fish, river.barriers.values()))
    if name in _OF_WORKS:
        return [
            dam
            for dam in river.barriers.values()
            if settings.has_works(dam) or (name in OF_A_DAMS_FLOW and settings.needs_flow(dam))
        ]
    names = ("downstream", _JUVENILE) if name == _JUVENILE else (name,)
    return [
        b
        for b in river.barriers.values()
        if any(settings.applies(n, b) for n in names) or settings.value_at(name, b) == BY_WORKS
    ]


def rates(river: River, settings: Settings, name: str, varied: Collection[str] = ()) -> dict:
    """The value that each barrier really has, by id."""
    found = {}
    for barrier in _holding(river, settings, name):
        source = "downstream" if name == _JUVENILE and not settings.applies(name, barrier) else name
        own = barrier.id in getattr(settings, source) or not settings.covers(source, barrier)
        if f"{source}.{barrier.id}" not in varied and (own or source not in varied):
            found[barrier.id] = settings.value_at(name, barrier)
    return found


def rates_in_words(river: River, name: str, by_dam: Mapping[str, Any], among: int = 0) -> str:
    """As "90%", or "20% at Milford and 90% elsewhere", where `among` barriers have a rate."""
    dams = defaultdict(list)
    for id_, value in by_dam.items():
        dams[amount(name, value)].append(id_)
    if len(dams) == 1 and len(by_dam) >= among:
        return next(iter(dams))
    if len(dams) > _MOST_RATES:
        return rate_range(name, by_dam.values())
    usual = max(dams, key=lambda words: len(dams[words]))
    if len(dams[usual]) < 3 or len(by_dam) < among:
        usual = ""
    words = [f"{rate} at {dam_names(river, ids)}" for rate, ids in dams.items() if rate != usual]
    return listed([*words, f"{usual} elsewhere"] if usual else words)


def rate_range(name: str, values: Iterable[Any]) -> str:
    given = list(values)
    figures = sorted((value for value in given if value != BY_WORKS), key=mean_of)
    ordered = list(dict.fromkeys(amount(name, value) for value in figures))
    said = [f"{ordered[0]} to {ordered[-1]}"] if len(ordered) > 1 else ordered
    said += [amount(name, BY_WORKS)] * (BY_WORKS in given)
    return " or ".join(said) + " (by dam)" * (len(ordered) > 1 or len(said) > 1)


def standards(
    river: River, settings: Settings, varied: Collection[str] = (), brief: bool = False
) -> list[str]:
    """How fish fare at the dams. `brief` gives ranges in place of dams' names."""
    at = {name: rates(river, settings, name, varied) for name in STANDARDS}
    words, found = {}, []
    if settings.timing_rule == "once" and "timing_rule" not in varied:
        found += _with_eventual_passage(river, settings, at, varied)
    for name, by_dam in at.items():
        among = len(_holding(river, settings, name))
        if by_dam and brief and len(by_dam) == among:
            words[name] = rate_range(name, by_dam.values())
        elif by_dam:
            words[name] = rates_in_words(river, name, by_dam, among)

    rule = None if "timing_rule" in varied else settings.timing_rule
    if "upstream" in words and rule == "once":
        found.append(f"upstream passage, as a share of the season's fish, {words['upstream']}")
        if set(at["hours"].values()) == {_PERFECT.hours[ALL]}:
            del words["hours"]
    elif "upstream" in words:
        in_one = rule is not None and len(set(at["hours"].values())) == 1
        in_one &= at["hours"].keys() >= at["upstream"].keys()
        within = f" within {amount('hours', next(iter(at['hours'].values())))}" if in_one else ""
        found.append(f"upstream passage{within} {words['upstream']}")
        if in_one:
            del words["hours"]
    if "downstream" in words and at["downstream"] == at[_JUVENILE]:
        found.append(f"downstream survival of adults and juveniles {words.pop('downstream')}")
        del words[_JUVENILE]
    rest = [name for name in ("hours", "downstream", _JUVENILE) if name in words]
    return found + [f"{label_of(Settings, name)} {words[name]}" for name in rest]


def _with_eventual_passage(
    river: River, settings: Settings, at: dict[str, dict], varied: Collection[str]
) -> list[str]:
    """Take out of `at` the dams whose passage is no share of the season's fish, and word it."""
    dams = defaultdict(list)
    for id_ in list(at["upstream"]):
        dam = river.barriers[id_]
        for_all = "eventual_passage" in varied and settings.covers("eventual_passage", dam)
        is_varied = for_all or f"eventual_passage.{id_}" in varied
        if is_varied or "eventual_passage" in settings.fishway_at(dam):
            hours = at["hours"].pop(id_, None)
            within = "in time" if hours is None else f"within {amount('hours', hours)}"
            dams[within, amount("upstream", at["upstream"].pop(id_))].append(id_)
    return [
        f"upstream passage {within} {share} at {dam_names(river, ids)}"
        for (within, share), ids in dams.items()
    ]


def others(river: River, settings: Settings, varied: Collection[str] = ()) -> Iterator[str]:
    """The settings beside the standards that a reader would not assume."""
    usual = defaults_beneath(river, settings)
    # The years say the first, and a note says which values a fit draws.
    varied = [*varied, "first_year", *(settings.fit.names if settings.fit else ())]
    if settings.species != USUAL_SPECIES and "species" not in varied:
        region = None if "region" in varied else settings.region
        where = f", for {load_species(settings.species).regions[region].name}" if region else ""
        yield f"the life history of {species(settings)}{where}"
    if settings.remove:
        every = not any(settings.stands(b) for b in river.barriers.values())
        yield f"{'every dam' if every else dam_names(river, settings.remove)} removed"
    for name, value in settings:
        # What is done at dams is told even where the river file gave it. Their build is not.
        done = name in (*RATES, *FISHWAY_BY_DAM, *OPERATIONS, "triggers")
        assumed = getattr(_PERFECT if done else usual, name)
        if name in (*STANDARDS, "remove", "changes") or value == assumed:
            continue
        if name == "low_eventual_passage" and value == "raised" and name not in varied:
            yield "eventual passage raised to match any upstream passage that is above it"
            continue
        if name in BY_PLACE:
            value = {
                id_: each
                for id_, each in value.items()
                if (name if id_ == ALL else f"{name}.{id_}") not in varied
                and (name in RATES or each != assumed.get(id_))
            }
        if name == "eventual_passage" and not any(
            settings.covers(name, dam) and f"{name}.{id_}" not in varied
            for id_, dam in river.barriers.items()
        ):
            value.pop(ALL, None)  # Every dam's is fitted, or varied.
        if value != {} and (name in BY_PLACE or name not in varied):
            label = "the model fitted to" if name == "fit" else label_of(Settings, name)
            label += ":" if name == "triggers" else " from" * (name in RECORDS)
            yield f"{label} {value_in_words(river, name, value)}"


def described(river: River, settings: Settings, varied: Collection[str] = ()) -> str:
    """All that a run starts with, and whether it changes."""
    (_, first), *later = periods(river, settings)
    parts = [*standards(river, first, varied), *others(river, first, varied)]
    return "; ".join([*parts, *_changing(later)]) or "the river's defaults"


def caption(river: River, settings: Settings) -> str:
    """The standards in a sentence, for a figure that may be seen without its summary."""
    (_, first), *later = periods(river, settings)
    said = [*standards(river, first, brief=True), *_changing(later)]
    unsaid = list(others(river, first, ("years", "n_agents", "target")))
    if len("; ".join(unsaid)) >= 60:
        unsaid = [*["from a fit"] * (first.fit is not None), "further settings in the summary"]
    said += unsaid
    return capitalized("; ".join(said) or "no dam") + "."


def _changing(later: list[tuple[int, Settings]]) -> list[str]:
    return [f"changes from year {then.calendar(year)} on" for year, then in later[:1]]


def capitalized(text: str) -> str:
    if isinstance(text, Phrase):
        return Phrase.of(
            *(capitalized(p) if isinstance(p, str) else p for p in text.parts[:1]), *text.parts[1:]
        )
    return text[:1].upper() + text[1:]


def columns(river: River, settings: Settings) -> dict[str, Any]:
    """Year 1's standards for a table: the catchment's, unless no dam takes it, and dams' own."""
    (_, first), *_ = periods(river, settings)
    whole, own = dict[str, Any](), dict[str, Any]()
    for name in STANDARDS:
        values, dams = getattr(first, name), river.barriers.values()
        given = set(values)
        if name == _JUVENILE and ALL not in values:  # They fare as adults do.
            given |= set(first.downstream)
            values = first.downstream | values
        taken = any(first.covers(name, dam) and dam.id not in given for dam in dams)
        whole[name] = as_written(values[ALL]) if taken else None
        own |= {f"{name}.{id_}": as_written(v) for id_, v in values.items() if id_ != ALL}
        own |= {f"{name}.{d.id}": BY_WORKS for d in dams if first.value_at(name, d) == BY_WORKS}
    return whole | own
