"""What a reader must know of the fishways that a run was given."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from shad_abm.common.notes import Note, caution, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, fish, percent
from shad_abm.environment.discharge import flow_years
from shad_abm.findings import labels
from shad_abm.lifecycle.passage import daily_chances, days_allowed, passage_chance
from shad_abm.parameters.declare import ALL, label_of
from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import CLOSURES, FISHWAY_BY_DAM
from shad_abm.scenario.layers import (
    dams_with,
    defaults_beneath,
    periods,
    river_defaults,
    weather_of,
    with_triggers,
)
from shad_abm.scenario.relative import parted
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import load_species
from shad_abm.scenario.water import gauge_multiple
from shad_abm.works.dates import spans

_HERE = "\0"  # Where the dams' names go, once all that a note is true of are known.
_FEW_PLACES = 2
_MOST_ALIKE = 3
_EVENTUAL = Note(
    f"At {_HERE}, no timing rule applies. Each day a waiting fish may pass or give up. Fish also "
    "stop to spawn, so fewer may pass than was set.",
    about="eventual passage",
)
_ATTRACTION = ("attraction_exponent", "attraction_spill_effect")
_DELAYING = {*CLOSURES, *_ATTRACTION, "fishway_capacity_per_day"}
# A setting does nothing without one of these, which the words describe.
_NEEDS = {
    "shut_give_up": (CLOSURES, "the fishway is never shut"),
    "attraction_flow_m3_s": (("attraction_exponent",), "attraction has no exponent"),
    "fallback_retry": (("fallback",), "no fish falls back"),
    **dict.fromkeys(
        ("truck_to", "truck_capacity_per_day", "truck_mortality"),
        (("truck_share",), "no share is trucked"),
    ),
}


def fishway_notes(river: River, settings: Settings) -> list[Note]:
    all_years = [then for _, then in periods(river, with_triggers(settings))]
    return [
        *_at_dams(river, all_years),
        *_only_sooner(river, settings),
        *_triggers(river, settings),
    ]


def coarse_capacity(river: River, settings: Settings, run: float) -> list[Note]:
    """A day's places are whole agents, and one that finds no fish waiting is lost."""
    last, each = periods(river, with_triggers(settings))[-1][1], run / settings.n_agents
    names = ("fishway_capacity_per_day", "truck_capacity_per_day")
    limits = [
        (dam.id, last.fishway_at(dam).get(n)) for dam in river.barriers.values() for n in names
    ]
    if not (ids := {id_ for id_, limit in limits if limit and limit < _FEW_PLACES * each}):
        return []
    fact = (
        f"An agent stands for about {fish(each)} fish, so a day's capacity at "
        f"{labels.dam_names(river, ids)} is fewer than {_FEW_PLACES} agents."
    )
    risk = "The fish then pass in lumps, which makes counts uneven and may lengthen their wait."
    return [Note(fact, risk, Phrase("Raise {}.", Setting("n_agents")))]


def turned_back(river: River, settings: Settings) -> list[Note]:
    """For a table of fates, in which the fish that the `once` rule fails have no column."""
    last = periods(river, settings)[-1][1]
    if last.timing_rule != "once" or not dams_with(river, settings):
        return []
    ids = [
        id_
        for id_, share in labels.rates(river, last, "upstream").items()
        if mean_of(share) < 1 and "eventual_passage" not in last.fishway_at(river.barriers[id_])
    ]
    fact = (
        f"At {labels.dam_names(river, ids)}, the fish that never pass wait there until they spawn. "
        "So they are counted as having stopped to spawn, and their days are part of the delay."
    )
    return [Note(fact)] * bool(ids)


def _only_sooner(river: River, settings: Settings) -> Iterator[Note]:
    """“Half as many fish fail” is not what a relative change in upstream passage then means."""
    started, ids = with_triggers(settings), set[str]()
    then = dict(periods(river, started))
    for year, values in started.changes:
        moved = parted(Settings, values)[1].get("upstream", {}) if year in then else {}
        for dam in river.barriers.values() if moved else ():
            has_one = "eventual_passage" in then[year].fishway_at(dam)
            changed = values.get("eventual_passage", {}).keys() & {ALL, dam.id}
            if has_one and not changed and moved.keys() & {ALL, dam.id}:
                ids.add(dam.id)
    if ids:
        yield Note(
            f"At {labels.dam_names(river, ids)}, the relative change is in the share that passes "
            "in time, and not in the share that ever passes.",
            "If it was meant to let more fish pass, its effect is understated.",
            Phrase("Change {} in the same way.", Setting("eventual_passage")),
        )


def _triggers(river: River, settings: Settings) -> Iterator[Note]:
    for trigger in settings.triggers:
        what = labels.trigger_in_words(river, trigger.written())
        if trigger.when.earliest_year > settings.years:
            yield grave(f"The run ends before this trigger could act, so it has no effect: {what}.")
        if trigger.when.dam in settings.remove:
            yield caution(
                f"{river.barriers[trigger.when.dam].name} is removed, so its trigger counts the "
                "fish that pass its site."
            )
    if river_defaults(river).triggers and not load_species(settings.species).is_usual_fish:
        yield caution("The river file's triggers count shad, so they do not act in this run.")
    if settings.triggers:
        yield Note(
            "A trigger fires in a different year in each replicate, or never, and the standards "
            "that are quoted are those before any has.",
            "So the figures mix replicates with and without its change, and a worse standard can "
            "give a larger run, or a better one a smaller.",
        )


def _at_dams(river: River, all_years: list[Settings]) -> list[Note]:
    """Each once, with the dams that it is true of."""
    dams: dict[Note, set[str]] = defaultdict(set)
    for then in all_years:
        for dam in river.barriers.values() if any(getattr(then, n) for n in FISHWAY_BY_DAM) else ():
            for note in _at_dam(river, then, dam):
                is_new = then is not all_years[0] and dam.id not in dams.get(note, ())
                if is_new and note.about == _EVENTUAL.about:  # Or two would seem to disagree.
                    note = note.but(fact=Phrase.of(f"After a change, a{note.fact[1:]}"))
                dams[note].add(dam.id)
    if len(each_own := [note for note in dams if note.about == _EVENTUAL.about]) > _MOST_ALIKE:
        dams[_EVENTUAL] = set[str]().union(*map(dams.pop, each_own))
    return [
        note.but(fact=Phrase.of(note.fact.replace(_HERE, labels.dam_names(river, ids))))
        for note, ids in dams.items()
    ]


def _at_dam(river: River, settings: Settings, dam: Barrier) -> Iterator[Note]:
    given = settings.fishway_at(dam)
    for name in FISHWAY_BY_DAM if dam.id in settings.remove else ():
        if dam.id in getattr(settings, name) and name != "eventual_passage":
            yield _idle("the dam is removed", name)
    for name, (needed, why) in _NEEDS.items():
        if name in given and not any(given.get(each) for each in needed):
            yield _idle(why, name)
    if given.get("attraction_spill_effect") and not settings.has_works(dam):
        yield _idle("no works say how much is spilled", "attraction_spill_effect")
    if given:
        yield from _passage(settings, dam, given)
        yield from _season(river, settings, given)
        yield from _flow(river, settings, dam, given)
        yield from _assumed(given)


def _idle(why: str, name: str) -> Note:
    return caution(f"At {_HERE}, {why}, so this has no effect: {label_of(Settings, name)}.")


def _passage(settings: Settings, dam: Barrier, given: dict[str, Any]) -> Iterator[Note]:
    share, hours = (mean_of(settings.value_at(name, dam)) for name in ("upstream", "hours"))
    chance, give_up = float(passage_chance(settings.timing_rule, share, hours)), 0.0
    if "eventual_passage" in given:
        chance, give_up = daily_chances(share, hours, ever := mean_of(given["eventual_passage"]))
        otherwise = f"if it does not, it gives up with a chance of about {percent(give_up)}"
        otherwise = otherwise if give_up else "none gives up"
        yield Note(
            f"At {_HERE}, no timing rule applies. Each day a waiting fish passes with a chance of "
            f"about {percent(chance)}, and {otherwise}. Fish also stop to spawn, so fewer may "
            "pass than was set.",
            about=_EVENTUAL.about,
        )
        if share > mean_of(stated := settings.value_at("eventual_passage", dam)):
            yield caution(
                f"At {_HERE}, eventual passage is raised from "
                f"{labels.amount('eventual_passage', stated)} to match upstream passage.",
                about="eventual passage raised",
            )
        if 0 < ever <= share < 1 and given.keys() & _DELAYING:
            yield caution(
                f"At {_HERE}, no fish passes late, so each gives up after its first day there.",
                "A day on which the fishway is shut or full then costs all the fish that it "
                "holds, and a fishway that is slower but passes as many in the end may do better.",
                Phrase("If some fish do pass late, raise {}.", Setting("eventual_passage")),
            )
        if share == 0 < ever:
            yield caution(f"At {_HERE}, no fish passes in time, and so none passes later either.")
        elif 0 < share < ever and isinstance(settings.value_at("hours", dam), Distribution):
            yield caution(
                f"At {_HERE}, each time allowed that is drawn is rounded up to whole daily "
                "attempts, so more fish may pass in time than was set."
            )
        elif 0 < share < ever and hours != 24 * (days := int(days_allowed(hours))):
            really = ever * (1 - ((1 - chance) * (1 - give_up)) ** days)
            yield caution(
                f"At {_HERE}, {hours:g} hours allow {counted(days, 'daily attempt')}, in which "
                f"{percent(really)} pass, and not {percent(share)}.",
                about="part of a day",
            )
    elif share < 1 and (given.get("delay_mortality") or given.get("delay_egg_loss")):
        yield Note(
            f"At {_HERE}, no fish gives up on an open day, so one that never passes pays the cost "
            "of delay until it spawns.",
            "If such fish really leave sooner, that cost is overstated.",
            Phrase("To let them give up, give {}.", Setting("eventual_passage")),
        )
    for name in filter(given.get, _ATTRACTION if chance == 1 else ()):
        yield _idle("every fish passes at its first attempt however weak the attraction", name)
    if given.keys() & _DELAYING:
        yield Note(
            f"At {_HERE}, upstream passage describes days on which the fishway is open, has room "
            "and attracts fish fully.",
            "A passage that was measured over a season already includes that season's closures "
            "and high water, which would then be counted twice.",
        )
    if give_up > 0 and given.keys() & set(CLOSURES) and "shut_give_up" not in given:
        yield Note(
            f"At {_HERE}, fish give up on shut days as readily as on open ones.",
            "That is an assumption, and it decides how many fish a closure costs.",
            Phrase("To try another chance, give {}.", Setting("shut_give_up")),
        )


def _season(river: River, settings: Settings, given: dict[str, Any]) -> Iterator[Note]:
    dates, least_c = given.get("fishway_dates"), given.get("fishway_min_temperature_c")
    if dates is None and least_c is None:
        return
    weather = weather_of(river, settings)
    if dates and not weather.days_before and any(last < first for first, last in spans(dates)):
        yield grave(
            f"At {_HERE}, the fishway's season, {dates}, runs over New Year.",
            "If its dates are the wrong way round, it is shut just when it should be open.",
        )
    if least_c is not None and least_c > (warmest_c := weather.usual_c().max()):
        yield grave(
            f"At {_HERE}, the fishway opens at {least_c:g} °C, but in a usual year the water "
            f"reaches only {warmest_c:.0f} °C.",
            "If that limit was meant in °F, every result is wrong.",
            f'Write its unit, as in "{least_c:g} F".',
        )


def _flow(river: River, settings: Settings, dam: Barrier, given: dict[str, Any]) -> Iterator[Note]:
    if settings.discharge is None or not settings.needs_flow(dam):
        return
    if settings.value_at("drainage_km2", dam) is None:
        yield Note(
            f"At {_HERE}, the river's flow is taken to be that of {settings.discharge.name}.",
            "If the gauge drains a different area, the fishway responds on the wrong days.",
            Phrase(
                "To scale it, give {} and {}.",
                Setting("drainage_km2"),
                Setting("gauge_drainage_km2"),
            ),
        )
    record = flow_years(settings.discharge, weather_of(river, settings).days_before)
    flow_m3_s = record.flow_m3_s * gauge_multiple(settings, dam)
    least, most = given.get("fishway_min_flow_m3_s", 0), given.get("fishway_max_flow_m3_s", 1e300)
    if not ((least <= flow_m3_s) & (flow_m3_s <= most)).any():
        yield grave(
            f"At {_HERE}, the flow shuts the fishway on every day of the record.",
            "If its limits or the drainage areas are in the wrong units, every result is wrong.",
            "Check them.",
        )
    for name in ("fishway_max_flow_m3_s", "attraction_flow_m3_s"):
        if given.get(name, 0) >= (highest := flow_m3_s.max()) > 0:
            yield caution(
                f"At {_HERE}, the record's highest flow is {highest:,.0f} m³/s, so this has no "
                f"effect: {label_of(Settings, name)} {labels.amount(name, given[name])}.",
                "If that was meant in cubic feet a second, the fishway is made to look too good.",
                f'Write its unit, as in "{given[name]:g} cfs".',
            )


def _assumed(given: dict[str, Any]) -> Iterator[Note]:
    if given.get("fallback") and "fallback_retry" not in given:
        yield caution(
            f"At {_HERE}, every fish that survives falling back is assumed to try again.",
            remedy=Phrase("If some do not, give {}.", Setting("fallback_retry")),
        )
    if given.get("truck_share") and "truck_mortality" not in given:
        yield caution(
            f"At {_HERE}, no fish is assumed to die of being trucked.",
            remedy=Phrase("If some do, give {}.", Setting("truck_mortality")),
        )
    if given.get("truck_share"):
        yield caution(
            f"Fish that are trucked from {_HERE} skip dams going up, but they and their young "
            "come down through all of them. So better passage or more trucking can shrink the run."
        )
    if "fishway_capacity_per_day" in given:
        yield Note(f"At {_HERE}, all of the fishway's capacity goes to this one species.")


def rates_reread(request: Request) -> list[Note]:
    """Where a dam's own passage was given under one rule, and is now read under another."""
    river, by_year = request.river, periods(request.river, request.settings)
    below = (defaults_beneath(river, request.settings), *request.beneath)
    changed = dict(request.settings.changes)
    restated = {*request.options.get("upstream", ()), *changed.get(1, {}).get("upstream", ())}
    steps = [("", below, by_year[0][1], restated)]
    steps += [
        (
            f"from year {now.calendar(year)}, ",
            (before,),
            now,
            set(changed[year].get("upstream", ())),
        )
        for (_, before), (year, now) in pairwise(by_year)
    ]
    last = by_year[-1][1]
    for number, (_, values) in enumerate(request.settings.triggers):
        starts = [(each, request.settings.years) for each in range(number + 1)]
        before, last = last, periods(river, with_triggers(request.settings, starts))[-1][1]
        steps.append(("once a trigger fires, ", (before,), last, set(values.get("upstream", ()))))
    dams = defaultdict(list)
    for when, earlier, now, anew in steps:
        for dam in (d for d in river.barriers.values() if d.id in now.upstream.keys() - anew):
            share = now.upstream[dam.id]
            source = next((s for s in earlier if s.upstream.get(dam.id) == share), now)
            was, rule = _reading(source, dam), _reading(now, dam)
            # The default rule holds where nobody chose one, so it says nothing of a measurement.
            if was not in (rule, _READINGS["published"]) and 0 < mean_of(share) < 1:
                dams[when, was, rule].append(dam.id)
    return [
        grave(
            labels.capitalized(f"{when}upstream passage at {labels.dam_names(river, ids)} was ")
            + f"given as {was}, and is read as {rule}.",
            "The same number then passes a different share of the fish, so the results are not "
            "those of the rate as it was measured or fitted.",
            Phrase("Give {} there in its new meaning.", Setting("upstream")),
            about="rate reread",
        )
        for (when, was, rule), ids in dams.items()
    ]


_READINGS = {
    "once": "the share of the season's fish that ever pass",
    **{rule: f"a standard under the “{rule}” rule" for rule in ("published", "exact", "power")},
}


def _reading(settings: Settings, dam: Barrier) -> str:
    eventual = settings.fishway_at(dam).get("eventual_passage")
    if eventual is None:
        return _READINGS[settings.timing_rule]
    if settings.timing_rule == "once" and eventual == settings.value_at("upstream", dam):
        return _READINGS["once"]
    if settings.timing_rule == "exact" and eventual == 1:
        return _READINGS["exact"]
    return "the share that passes in time, beside an eventual passage"
