"""The measures on offer at a river's dams, checked against that river."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug
from shad_abm.common.notes import Note, caution, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.experiment.replicates import Point
from shad_abm.files.inputs import is_unasked
from shad_abm.files.sheets.frame import Source, name_of
from shad_abm.files.sheets.headings import has_word
from shad_abm.files.sheets.reading import Account, Reading, few, open_table
from shad_abm.files.sheets.told import Roles, Told, pairs
from shad_abm.findings.differences import differences
from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.questions.plan.columns import LAYOUT, TODAY
from shad_abm.questions.plan.money import in_words
from shad_abm.questions.plan.table import MOST_BYTES, Row, Table, in_multiples, read_table
from shad_abm.river.importing.columns import RATE_WORDS, words
from shad_abm.scenario.layers import by_id, replaced_by_trigger, replaced_in
from shad_abm.scenario.management import RATES
from shad_abm.scenario.request import Request
from shad_abm.scenario.species import load_species
from shad_abm.works.dates import NONE

_AS_TODAY = {"astoday", "today", "current", "existing", "baseline", "statusquo", "asis"}
_AS_TODAY |= {"donothing", "nothing", "noaction", "nochange", "none"}
_OF_TODAY = (
    "todays?|current|existing|baseline|present|status_quo|as_is|do_nothing|no_(action|change)"
)
_OF_TODAY += "|base_case|business_as_usual"
_OF_A_CHANGE = r"new|(improv|upgrad|modif|replac|repair|rais|remov|exten|re_?o|add|increas|open)\w*"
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
    account: Account


def point_of(measures: Iterable[Measure]) -> Point:
    """The river with these measures taken from year 1."""
    layer: dict[str, Any] = {}
    removed = []
    for measure in measures:
        removed += [measure.dam] * measure.removes
        for name, value in measure.values.items():
            layer.setdefault(name, {})[measure.dam] = value
    return [layer, {"remove": removed}] if removed else [layer]


def read_measures(
    source: Source, request: Request, sheet: str | None = None, role: Roles = None
) -> Offer:
    name = name_of(source, "measures")
    # Beside a gauge's record, a question about this table names it.
    prefix = "measures:" * bool(request.settings.temperature or request.settings.discharge)
    told = Told({h.removeprefix("measures:"): r for h, r in pairs(role).items()}, prefix)
    reading = open_table(source, LAYOUT, told, MOST_BYTES, sheet)
    with located(name):
        table = read_table(reading)
        _check_whose(table, request)
        today, offered = _sorted_rows(table, request)
        today = [*_from_columns(table, reading, request), *today]
        with located("the rows that give today's rates"):
            given, request = request.settings, request.at(*point_of(today))
        measures, unchanged = [], differences(request.river, given, given)
        if (moved := differences(request.river, given, request.settings)) != unchanged:
            said = f"The table sets these rates for today. {moved}."
            (table.notes if given.fit is None else table.warnings).append(
                said if given.fit is None else grave(said, "The run no longer follows the fit.")
            )
        for number, measure in offered.items():
            with located(f"row {number}"):
                after = request.at(*point_of([measure])).settings
            effect = differences(request.river, request.settings, after)
            measures.append(replace(measure, effect="" if effect == unchanged else effect))
        if not measures:
            raise InputError(
                "there is no measure.", remedy="Add a row with a dam, a cost and a new rate."
            )
        dams, cost = {measure.dam for measure in measures}, sum(m.cost for m in measures)
        account = reading.account(
            "one measure each"
            if len(offered) == len(table.rows)
            else "a measure or a dam as it is",
            f"{counted(len(measures), 'measure')} at {counted(len(dams), 'dam')}, costing "
            + in_words(cost, table.sign),
            "not recognised",
        )
    warnings = [*table.warnings, *_doubts(measures, request, table)]
    return Offer(request, measures, table.cost_heading, table.sign, table.notes, warnings, account)


def _check_whose(table: Table, request: Request) -> None:
    species = load_species(request.settings.species)
    for heading in table.rate_headings.values():
        if "shad" in words(heading) and not species.is_usual_fish:
            raise InputError(
                f"column {heading!r} is for shad, and the plan is for {species.name}.",
                remedy=f"Put the rates of {species.name} under a heading that names no species.",
            )


def _from_columns(table: Table, reading: Reading, request: Request) -> list[Measure]:
    """Today's rates from columns such as "Current passage". Only a role puts one over an option."""
    found: dict[tuple[str, str], Any] = {}
    dam = ""
    for row in table.rows:
        with located(f"row {row.number}"):
            dam = row.dam or dam
            for role, value in row.today.items():
                if found.setdefault((_dam_of(dam, request), role), value) != value:
                    fact = f"{reading.one(role)!r} differs from an earlier row for this dam."
                    raise InputError(fact, remedy="Give a dam one rate for today.")
    taken, passed_over = [], dict[str, list[str]]()
    for (id_, role), value in found.items():
        heading, barrier = reading.headings[role], request.river.barriers[id_]
        now = request.settings.value_at(TODAY[role], barrier)
        is_given = getattr(request.settings, TODAY[role]) and now != 1
        if heading in reading.given or not (is_given or is_unasked()):
            taken.append(Measure(id_, "", 0, {TODAY[role]: value}))
        elif now != value:
            passed_over.setdefault(role, []).append(barrier.name)
    for role, names in passed_over.items():
        fact = (
            f"{reading.one(role)!r} was not used for {few(names)}, which has another rate already."
        )
        remedy = Phrase("To use it, give {}.", Setting("role", f"{reading.one(role)}={role}"))
        table.warnings.append(Note(fact, "If the table is right, the gains are wrong.", remedy))
    return taken


def _is_today(row: Row) -> bool:
    """ "Existing conditions" is no measure, unless it costs something or speaks of a change."""
    described = has_word(_OF_TODAY, row.name) and not has_word(_OF_A_CHANGE, row.name)
    return folded(row.name) in _AS_TODAY or (described and not (row.cost or row.removes))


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
                table.warnings.append(
                    caution(f"Row {row.number} names no dam, so it was taken for {name}.")
                )
            if _is_today(row):
                if row.cost or row.energy_mwh or row.removes or dam in today:
                    raise InputError(
                        f"{row.name!r} gives a dam's present rates, so it comes once and costs "
                        "nothing.",
                        remedy="Give what each measure costs beyond that.",
                    )
                today[dam] = Measure(dam, row.name, 0, row.values)
                continue
            measure = _measure(row, dam, request, sum(m.dam == dam for m in offered.values()))
            if (
                first := taken.setdefault((dam, measure.name.casefold()), row.number)
            ) != row.number:
                raise InputError(
                    f"row {first} has {measure.name!r} at this dam too.", remedy="Rename one."
                )
            offered[row.number] = measure
    return list(today.values()), offered


def _dam_of(text: str, request: Request) -> str:
    if not text:
        raise InputError("no dam is named.", remedy="Give each measure its dam.")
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
        raise InputError("a measure is at one dam.", remedy="Give it a row for each.")
    if id_ in request.settings.remove:
        raise InputError(
            f"{dams[id_].name} is removed already.", remedy="Drop the row, or keep the dam."
        )
    return id_


def _measure(row: Row, dam: str, request: Request, earlier: int) -> Measure:
    if row.cost is None:
        raise InputError("there is no cost.", remedy="Give one, or 0 if the measure is free.")
    said = set(slug(row.name).split("_")) - set(slug(request.river.barriers[dam].name).split("_"))
    perfect = all(name in RATE_WORDS and value == 1 for name, value in row.values.items())
    removes = row.removes
    if removes is None:
        removes = bool(said & _REMOVAL) and said <= _ABOUT_A_REMOVAL
    if removes and not perfect:
        raise InputError(
            "a dam that is removed has no rates or works.",
            remedy="Clear them or, to keep the dam with "
            "those rates, write no in a column headed Remove.",
        )
    if not (removes or row.values):
        raise InputError(
            f"{row.name or 'the measure'!r} changes nothing.",
            remedy="Give its upstream passage, its "
            "downstream survival or its works, or write yes in a column headed Remove.",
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
        names = {*RATE_WORDS, "eventual_passage", "fishway_capacity_per_day"}
        in_time, ever = pairs(measure, ["upstream", "eventual_passage"])
        stated = [each not in (None, NONE) for each in ever]
        if today.timing_rule == "once" and sum(stated) == 1:  # Compare the shares that ever pass.
            names.remove("upstream")
            now, then = (mean_of((ever if has else in_time)[i]) for i, has in enumerate(stated))
            if then < now:
                return True
        return any(rise < 0 for rise in rises(measure, names))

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

    def is_only_quicker(measure: Measure) -> bool:
        ((now, _),) = pairs(measure, ["eventual_passage"])
        given = measure.values.keys() & {"upstream", "eventual_passage"}
        return now not in (None, NONE) and given == {"upstream"}

    def rereads(measure: Measure) -> bool:
        ((now, then),) = pairs(measure, ["eventual_passage"])
        restated = measure.removes or "upstream" in measure.values
        return (now in (None, NONE)) != (then in (None, NONE)) and not restated

    def is_undone(measure: Measure) -> bool:
        return any(replaced_in(today, f"{name}.{measure.dam}") for name in measure.values)

    def is_undone_by_trigger(measure: Measure) -> bool:
        return any(replaced_by_trigger(today, f"{name}.{measure.dam}") for name in measure.values)

    def is_free(measure: Measure) -> bool:
        return not (measure.cost or measure.energy_mwh) and bool(RATE_WORDS.keys() & measure.values)

    found: list[str] = []
    for test, what, remedy in (
        (
            is_worse,
            "Some measures lower a rate: {}. Dams are perfect unless today's rates are given.",
            "Give them as settings, or in rows named As today.",
        ),
        (is_harsher, "Some measures raise a dam's mortality or its time allowed: {}.", ""),
        (
            is_free,
            "Some measures cost nothing, so any budget buys them: {}.",
            "If a row gives today's rates, name it As today.",
        ),
        (
            keeps_its_dam,
            "Some measures speak of removal, but keep the dam and change only its rates: {}.",
            "Write yes or no in a column headed Remove.",
        ),
        (
            moves_juveniles,
            "The survival of adults was given to juveniles too, for {}.",
            "To keep theirs, write it in a column headed Juvenile survival.",
        ),
        (
            is_only_quicker,
            "Some measures change how soon fish pass, but not the share that ever does: {}.",
            "If more fish will pass, say how many in a column headed Eventual passage.",
        ),
        (
            rereads,
            "Some measures add or drop an eventual passage, which gives today's upstream passage "
            "another meaning: {}.",
            "Give their upstream passage too.",
        ),
        (lambda measure: not measure.effect, "Some measures change nothing: {}.", ""),
        (is_undone, "A scheduled change replaces or multiplies what some measures set: {}.", ""),
        (
            is_undone_by_trigger,
            "A trigger, once it fires, replaces what some measures set: {}.",
            "",
        ),
    ):
        names = [f"{m.name} at {river.barriers[m.dam].name}" for m in measures if test(m)]
        found += [
            (grave if test in (is_worse, rereads) else caution)(
                what.format(some_of(names)), remedy=remedy
            )
        ] * bool(names)
    return found


def doubts_of_scale(offer: Offer, budgets: list[float], energy_price: float = 0) -> list[str]:
    """A table in thousands and a budget in dollars would buy everything, and look like a plan."""
    costs, largest = [measure.cost for measure in offer.measures if measure.cost], max(budgets)
    unit, found = f"in the unit of the column {offer.cost_heading!r}", list[str]()
    if costs and largest > 0 and not min(costs) / 100 < largest < 100 * sum(costs):
        where = "above" if largest > sum(costs) else "below"
        found.append(grave(f"The budget is far {where} the costs.", f"It may not be {unit}."))
    if energy_price and in_multiples(offer.cost_heading):
        found.append(
            caution(f"The price of energy, {energy_price:,.10g} a MWh, was taken to be {unit}.")
        )
    return found


def some_of(names: list[str]) -> str:
    return few(names, _MOST_NAMED)
