"""The measures on offer at a river's dams, checked against that river."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug
from shad_abm.common.plain import listed
from shad_abm.experiment.replicates import Point
from shad_abm.findings.differences import differences
from shad_abm.observations.table import Source, name_of
from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.questions.plan.table import Row, Table, in_multiples, open_sheet, read_table
from shad_abm.river.importing.columns import RATE_WORDS, words
from shad_abm.scenario.layers import by_id, replaced_in
from shad_abm.scenario.management import RATES
from shad_abm.scenario.request import Request
from shad_abm.scenario.species import load_species

_AS_TODAY = {"astoday", "today", "current", "existing", "baseline", "statusquo", "asis"}
_AS_TODAY |= {"donothing", "nothing", "noaction", "nochange", "none"}
_REMOVAL = {"remove", "removal", "removed", "removing"}
_ABOUT_A_REMOVAL = {*_REMOVAL, "dam", "the", "of", "full", "complete", "barrier", "weir", "it"}
_MOST_NAMED = 4


@dataclass(frozen=True)
class Measure:
    dam: str  # its id
    name: str
    cost: float
    values: dict[str, Any] = field(default_factory=dict)  # by parameter
    removes: bool = False
    energy_mwh: float | None = None  # lost in a year; None until it is known
    effect: str = ""  # what it changes, in words


@dataclass(frozen=True)
class Offer:
    """What a table offers. `request` is the river today, with any rates that the table gives it."""

    request: Request
    measures: list[Measure]
    cost_heading: str
    sign: str
    notes: list[str]
    warnings: list[str]


def point_of(measures: Iterable[Measure]) -> Point:
    """The river with these measures taken from year 1."""
    layer: dict[str, Any] = {}
    removed = []
    for measure in measures:
        removed += [measure.dam] * measure.removes
        for name, value in measure.values.items():
            layer.setdefault(name, {})[measure.dam] = value
    return [layer, {"remove": removed}] if removed else [layer]


def read_measures(source: Source, request: Request, sheet: str | None = None) -> Offer:
    name, cells = name_of(source, "measures"), open_sheet(source, sheet)
    with located(name):
        table = read_table(cells)
        _check_whose(table, request)
        today, offered = _sorted_rows(table, request)
        with located("the rows that give today's rates"):
            given, request = request.settings, request.at(*point_of(today))
        measures, unchanged = [], differences(request.river, given, given)
        if (moved := differences(request.river, given, request.settings)) != unchanged:
            said = f"The table's rows for today set these rates. {moved}."
            # They undo what a fit found, so its projection no longer follows the counts.
            (table.notes if given.fit is None else table.warnings).append(said)
        for number, measure in offered.items():
            with located(f"row {number}"):
                after = request.at(*point_of([measure])).settings
            effect = differences(request.river, request.settings, after)
            measures.append(replace(measure, effect="" if effect == unchanged else effect))
        if not measures:
            raise InputError("there is no measure. Add a row with a dam, a cost and a new rate.")
    warnings = [*table.warnings, *_doubts(measures, request, table)]
    return Offer(request, measures, table.cost_heading, table.sign, table.notes, warnings)


def _check_whose(table: Table, request: Request) -> None:
    species = load_species(request.settings.species)
    for heading in table.rate_headings.values():
        if "shad" in words(heading) and not species.is_usual_fish:
            raise InputError(
                f"column {heading!r} is for shad, and the plan is for {species.name}. Put the "
                f"rates of {species.name} under a heading that names no species."
            )


def _sorted_rows(table: Table, request: Request) -> tuple[list[Measure], dict[int, Measure]]:
    """The rows that say how a dam is today, and by their numbers those that offer a change."""
    today: dict[str, Measure] = {}
    offered: dict[int, Measure] = {}
    taken: dict[tuple[str, str], int] = {}
    dam = ""
    for row in table.rows:
        if not (row.name or row.values or row.removes) and row.cost is None:
            continue  # a dam with nothing on offer
        with located(f"row {row.number}"):
            # A merged cell names a dam once for all its rows.
            dam = _dam_of(row.dam, request) if row.dam or not dam else dam
            if not row.dam:
                name = request.river.barriers[dam].name
                table.warnings.append(f"Row {row.number} names no dam, so it was taken for {name}.")
            if folded(row.name) in _AS_TODAY:
                if row.cost or row.energy_mwh or row.removes or dam in today:
                    raise InputError(
                        f"{row.name!r} gives a dam's present rates, so it comes once and costs "
                        "nothing. Give what each measure costs beyond that."
                    )
                today[dam] = Measure(dam, row.name, 0, row.values)
                continue
            measure = _measure(row, dam, request, sum(m.dam == dam for m in offered.values()))
            if (
                first := taken.setdefault((dam, measure.name.casefold()), row.number)
            ) != row.number:
                raise InputError(f"row {first} has {measure.name!r} at this dam too. Rename one.")
            offered[row.number] = measure
    return list(today.values()), offered


def _dam_of(text: str, request: Request) -> str:
    if not text:
        raise InputError("no dam is named. Give each measure its dam.")
    dams = request.river.barriers
    try:
        (id_,) = by_id({text: None}, dams.values(), "dam")
    except InputError:
        # People add the word to a name that the river file has without it.
        bare = slug(text).removesuffix("_dam")
        if not any(folded(bare) in (folded(id_), folded(dam.name)) for id_, dam in dams.items()):
            raise
        (id_,) = by_id({bare: None}, dams.values(), "dam")
    if id_ not in dams:
        raise InputError("a measure is at one dam. Give it a row for each.")
    if id_ in request.settings.remove:
        raise InputError(f"{dams[id_].name} is removed already. Drop the row, or keep the dam.")
    return id_


def _measure(row: Row, dam: str, request: Request, earlier: int) -> Measure:
    if row.cost is None:
        raise InputError("there is no cost. Give one, or 0 if the measure is free.")
    said = set(slug(row.name).split("_")) - set(slug(request.river.barriers[dam].name).split("_"))
    perfect = all(name in RATE_WORDS and value == 1 for name, value in row.values.items())
    removes = row.removes
    if removes is None:
        removes = bool(said & _REMOVAL) and said <= _ABOUT_A_REMOVAL
    if removes and not perfect:
        raise InputError(
            "a dam that is removed has no rates or works. Clear them or, to keep the dam with "
            "those rates, write no in a column headed Remove."
        )
    if not (removes or row.values):
        raise InputError(
            f"{row.name or 'the measure'!r} changes nothing. Give its upstream passage, its "
            "downstream survival or its works, or write yes in a column headed Remove."
        )
    name = row.name or ("Removal" if removes else f"Measure {earlier + 1}")
    return Measure(dam, name, row.cost, {} if removes else row.values, removes, row.energy_mwh)


def _doubts(measures: list[Measure], request: Request, table: Table) -> list[str]:
    river, today = request.river, request.settings

    after = [request.at(*point_of([measure])).settings for measure in measures]

    def pairs(measure: Measure, names: Iterable[str]) -> list[list[Any]]:
        dam, then = river.barriers[measure.dam], after[measures.index(measure)]
        return [[each.value_at(name, dam) for each in (today, then)] for name in names]

    def rises(measure: Measure, names: Iterable[str]) -> list[float]:
        found = pairs(measure, names)
        rates = [pair for pair in found if all(isinstance(v, float | Distribution) for v in pair)]
        return [mean_of(then) - mean_of(now) for now, then in rates]

    def is_worse(measure: Measure) -> bool:
        return any(rise < 0 for rise in rises(measure, RATE_WORDS))

    def is_harsher(measure: Measure) -> bool:
        return any(rise > 0 for rise in rises(measure, set(RATES) - set(RATE_WORDS)))

    def keeps_its_dam(measure: Measure) -> bool:
        said = set(slug(measure.name).split("_"))
        unstated = not any(row.removes is False for row in table.rows)
        return bool(said & _REMOVAL) and "dam" in said and unstated and not measure.removes

    def moves_juveniles(measure: Measure) -> bool:
        of_adults = {"adult", "adults"} & words(table.rate_headings.get("downstream", ""))
        ((now, then),) = pairs(measure, ["juvenile_downstream"])
        follow = "downstream" in measure.values and "juvenile_downstream" not in measure.values
        return bool(of_adults) and follow and now != then

    def is_undone(measure: Measure) -> bool:
        return any(replaced_in(today, f"{name}.{measure.dam}") for name in measure.values)

    found = []
    for test, what in (
        (
            is_worse,
            "Some measures lower a rate: {}. Dams are perfect unless you give today's rates, as "
            "options or in rows named As today.",
        ),
        (is_harsher, "Some measures raise a dam's mortality or its time allowed: {}."),
        (
            keeps_its_dam,
            "Some measures speak of removal, but keep the dam and change only its rates: {}. "
            "Write yes or no in a column headed Remove.",
        ),
        (
            moves_juveniles,
            "The survival of adults was given to juveniles too, for {}. To keep theirs, write it "
            "in a column headed Juvenile survival.",
        ),
        (lambda measure: not measure.effect, "Some measures change nothing: {}."),
        (is_undone, "A scheduled change replaces what some measures set: {}."),
    ):
        names = [f"{m.name} at {river.barriers[m.dam].name}" for m in measures if test(m)]
        found += [what.format(some_of(names))] * bool(names)
    return found


def doubts_of_scale(offer: Offer, budgets: list[float], energy_price: float = 0) -> list[str]:
    """A table in thousands and a budget in dollars would buy everything, and look like a plan."""
    costs, largest = [measure.cost for measure in offer.measures if measure.cost], max(budgets)
    unit, found = f"in the unit of the column {offer.cost_heading!r}", []
    if costs and largest > 0 and not min(costs) / 100 < largest < 100 * sum(costs):
        where = "above" if largest > sum(costs) else "below"
        found.append(f"The budget is far {where} the costs. Check that it is {unit}.")
    if energy_price and in_multiples(offer.cost_heading):
        found.append(f"The price of energy, {energy_price:,.10g} a MWh, was taken to be {unit}.")
    return found


def some_of(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED + 1
    return listed(names if more < 2 else [*names[: _MOST_NAMED - 1], f"{more} more"])
