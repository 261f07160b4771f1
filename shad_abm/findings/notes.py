"""What a reader must be told beside the numbers, lest they be taken for something else."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

from shad_abm.common.notes import Note, caution, grave, gravest_first
from shad_abm.common.phrases import Mention, Phrase, Setting, give, naming
from shad_abm.common.plain import counted, listed, percent
from shad_abm.environment.temperature import DAYS
from shad_abm.findings import labels
from shad_abm.findings.assumed import pressing_assumptions
from shad_abm.findings.fishway_notes import fishway_notes, rates_reread
from shad_abm.findings.fit_notes import fit_notes, undone_by_scenario
from shad_abm.findings.larval_notes import larval_notes
from shad_abm.findings.species_notes import species_notes, validation
from shad_abm.findings.works_notes import works_notes
from shad_abm.lifecycle.passage import days_allowed, share_in_time
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import mean_of
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.layers import defaults_beneath, periods, weather_of, with_triggers
from shad_abm.scenario.management import BY_DAM, BY_WORKS, RATES
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.stocking_plan import is_stocked
from shad_abm.simulation.history import LAST_YEARS

_FEW_AGENTS = 500
_EXACT = Setting("timing_rule", "exact")
_WORKS_REPLACE = "works replace the {} that had been given for {}."
_ONE_REPLACES = "one value for all dams replaces the {} that had been given for {}."
_KEEP_OWN = "To keep a dam's own rate, give it by name as well."
REMOVED = "removed"  # what the note that lists the removed dams is about


def _listed(barriers: Iterable[Barrier]) -> str:
    return listed(barrier.name for barrier in barriers)


def _set_by_name(settings: Settings, barrier: Barrier) -> bool:
    return any(barrier.id in getattr(settings, name) for name in (*RATES, *FISHWAY_BY_DAM))


def reported_barriers(river: River, settings: Settings) -> list[Barrier]:
    """Every dam, and any other barrier that has been given an effect."""
    all_years = [in_force for _, in_force in periods(river, with_triggers(settings))]
    return [
        barrier
        for barrier in river.barriers.values()
        if barrier.kind == "dam" or any(_set_by_name(each, barrier) for each in all_years)
    ]


def not_covered(river: River, settings: Settings) -> dict[str, list[str]]:
    """The dams that the catchment's standards do not reach, and that have none of their own."""
    dams = [barrier for barrier in river.barriers.values() if barrier.kind == "dam"]
    return {
        "upstream": [dam.id for dam in dams if not settings.holds_fish(dam)],
        "downstream": [dam.id for dam in dams if not settings.applies("downstream", dam)],
    }


def replaced_rates(request: Request) -> list[Note]:
    """Where a value for all dams has replaced dams' own rates, or a scenario a fit's.

    Also where another rule has changed what a dam's own rate means.
    """
    river, found = request.river, [*undone_by_scenario(request), *rates_reread(request)]
    by_year = periods(river, request.settings)
    earlier = (defaults_beneath(river, request.settings), *request.beneath, request.settings)
    steps = [(1, earlier, by_year[0][1])]
    steps += [(year, (before,), now) for (_, before), (year, now) in pairwise(by_year)]
    for year, below, now in steps:
        replaced = defaultdict(list)
        for name in BY_DAM:
            had = {id_ for each in below for id_ in getattr(each, name)} - {ALL}
            lost = had - set(getattr(now, name)) - set(now.remove)
            built = {id_ for id_ in lost if now.value_at(name, river.barriers[id_]) == BY_WORKS}
            for cause, ids in ((_WORKS_REPLACE, built), (_ONE_REPLACES, lost - built)):
                if ids:
                    dams = labels.dam_names(river, ids)
                    replaced[cause, dams].append(labels.noun(river, now, name, ids))
        when = f"from year {now.calendar(year)}, " * (year > 1)
        found += [
            grave(
                labels.capitalized(when + cause.format(listed(what), dams)),
                remedy=_KEEP_OWN * (cause == _ONE_REPLACES),
            )
            for (cause, dams), what in replaced.items()
        ]
    return found


def notes(river: River, settings: Settings) -> list[Note]:
    all_years = [in_force for _, in_force in periods(river, settings)]
    found: list[str] = [
        *pressing_assumptions(river, settings),
        *fit_notes(river, settings),
        *species_notes(river, settings),
        *_changes(river, settings),
        *_coverage(river, all_years[-1]),
    ]
    found += dict.fromkeys(note for each in all_years for note in _timing(river, each))
    found += dict.fromkeys(_stocking(all_years))
    found += fishway_notes(river, settings)
    found += _weather(river, settings)
    found += larval_notes(settings)
    found += works_notes(river, settings)
    if settings.n_agents < _FEW_AGENTS:
        mend = "Use 1,000 or more for figures that you quote."
        found.append(caution("Few agents bias the run low.", remedy=mend))
    return gravest_first(filter(None, [*found, caution(validation(river, settings))]))


def _changes(river: River, settings: Settings) -> Iterable[str]:
    by_year = dict(periods(river, settings))
    for year, values in settings.changes:
        change = {"year": settings.calendar(year), **values}
        what = labels.change_in_words(river, change, by_year.get(year))
        if year > settings.years:
            yield grave(
                f"The run ends before this change, so it has no effect: {what}.",
                about=f"late {_places(values)}",
            )
        else:
            yield Note(f"{labels.capitalized(what)}.", about=f"change {_places(values)}")
    if (last := max(by_year)) > max(1, settings.years - LAST_YEARS + 1):
        last = settings.calendar(last)
        yield caution(
            f"The figures mix years before and after the change of year {last}.",
            about="mixed years",
        )


def _places(values: Mapping[str, object]) -> list[tuple[str, list[object]]]:
    """What a change sets, and where, without its values."""
    return [
        (name, list(value) if isinstance(value, dict | list | tuple) else [])
        for name, value in values.items()
    ]


def _stocking(all_years: list[Settings]) -> Iterable[str]:
    stocked = list(filter(is_stocked, all_years))
    for name in ("stocking_stop_run", "stocked_survival") if not stocked else ():
        if any(getattr(each, name) != Settings.model_fields[name].default for each in all_years):
            yield caution(
                Phrase("No larvae are stocked, so {} has no effect.", Mention(name)),
                remedy=give("stocked_larvae"),
            )
    for each in stocked:
        eggs, relative = mean_of(each.egg_survival), mean_of(each.stocked_survival)
        times = each.productivity_multiplier
        scaled = naming(" * {productivity_multiplier} ({})", f"{times:.3g}") if times != 1 else ""
        yield Note(
            f"A stocked larva becomes a juvenile with chance "
            f"{eggs * times / each.hatch_share * relative:.3g} on average, where its unit has "
            "room.",
            naming(
                "That is derived, not measured: {egg_survival} ({}){} / {hatch_share} ({}) * "
                "{stocked_survival} ({}). Bailey & Zydlewski (2013) assume that a tenth of wild "
                "eggs hatch, and that stocked larvae do as well as wild ones. Offspring of "
                "hatchery fish count as wild, and no broodstock is taken.",
                f"{eggs:.3g}",
                scaled,
                f"{each.hatch_share:g}",
                f"{relative:g}",
            ),
            about="stocked larvae",
        )
        if mean_of(each.stocked_larvae.get(ALL, 0.0)) > 0:
            yield (
                "Larvae given for the whole river are shared among the units not named, by their "
                "production potential, whether or not adults can reach them."
            )


def _weather(river: River, settings: Settings) -> Iterable[str]:
    weather = weather_of(river, settings)
    told = list(weather.notes)
    if weather.warming_c_per_decade and settings.larval_survival == "off":
        heat = "That moves arrival and spawning only: no fish or egg dies of heat in this model."
        told[-1] = Note(told[-1], heat, about="warming")
    yield from told
    first, last = (settings.arrival_first_day - 1, settings.arrival_last_day - 1)
    if weather.days_before:
        yield Note(
            f"The model's year starts on day {first + 1}, and its days count on past 365.",
            about="first day",
        )
    warmth = weather.usual_c()[(first - weather.days_before) % DAYS :].sum()
    if warmth < (needed := mean_of(settings.spawn_end_degree_days)):
        yield grave(
            f"The water gives {warmth:,.0f} degree-days from the first arrival to the year's end, "
            f"and spawning takes {needed:,.0f}.",
            "So fish lay few eggs or none.",
            f"Check the temperatures, and the arrival window (days {first + 1}-{last + 1}).",
            about="too cold",
        )


def _coverage(river: River, settings: Settings) -> Iterable[str]:
    barriers = list(river.barriers.values())
    removed = [b for b in barriers if b.id in settings.remove]
    standing = [b for b in barriers if b.id not in settings.remove]
    if trucked := [b for b in standing if b.kind == "dam" and not settings.holds_fish(b)]:
        yield caution(
            f"The upstream standard does not cover {_listed(trucked)}, where fish are trucked and "
            "all pass.",
            remedy="To change that, set the dam's upstream passage by name.",
        )
    if idle := [b for b in standing if b.kind != "dam" and not _set_by_name(settings, b)]:
        yield f"No standard covers what is not a dam, unless it is set by name: {_listed(idle)}."
    for barrier in standing:
        if (
            barrier.kind == "natural"
            and (share := mean_of(settings.value_at("upstream", barrier))) < 1
        ):
            yield caution(
                f"{barrier.name} is set by name to pass {percent(share)}. It is not a dam, so no "
                "standard for the catchment and no removal opens it.",
                about=f"natural {barrier.id}",
            )
    if not any(b.kind == "dam" for b in barriers):
        yield caution("This river has no dam, so the catchment's standards have no effect.")
    if removed:
        yield Note(f"Removed: {_listed(removed)}.", about=REMOVED)
    if lingering := [b for b in removed if any(b.id in getattr(settings, n) for n in RATES)]:
        yield caution(f"What was set by name still acts at the site of {_listed(lingering)}.")


def _timing(river: River, settings: Settings) -> Iterable[str]:
    rule = settings.timing_rule
    standards = defaultdict(list)
    ruled = [
        barrier
        for barrier in filter(settings.holds_fish, river.barriers.values())
        if "eventual_passage" not in settings.fishway_at(barrier)
    ]
    for barrier in ruled:
        share, hours = (mean_of(settings.value_at(n, barrier)) for n in ("upstream", "hours"))
        if hours != 24 and share > 0:
            standards[share, hours].append(barrier)
    if rule == "once" and ruled:
        yield (
            "Under the “once” timing rule, upstream passage is the share of the season's fish that "
            "ever pass a dam, of those that try it. They pass within the time allowed."
        )
    discounted = rule in ("published", "power")
    if discounted and not standards and ruled:
        yield Note(
            f"Under the “{rule}” timing rule, waning motivation holds fish back at dams as in open "
            "river.",
            "So fewer pass in time than the standard says.",
            Phrase("With {}, the stated share passes.", _EXACT),
        )
    for (share, hours), barriers in standards.items() if rule != "once" else ():
        days = int(days_allowed(hours))
        if discounted or hours != 24 * days:
            where = f" at {_listed(barriers)}" if len(barriers) < 4 else ""
            time = "that time" if hours == 24 * days else counted(days, "daily attempt")
            yield caution(
                f"Under the “{rule}” timing rule, {100 * share:.4g}% within {hours:g} hours{where} "
                f"really passes {percent(share_in_time(rule, share, hours))} in {time}"
                f"{', before waning motivation lowers that' * discounted}.",
                remedy=Phrase(
                    "With {}, the stated share passes in any whole number of days.", _EXACT
                ),
                about=f"{rule}{where}",
            )
