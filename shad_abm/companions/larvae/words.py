"""The larval model's results, in words."""

from collections.abc import Iterator

from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, percent, setting, significant
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.companions.larvae.results import Results
from shad_abm.companions.larvae.scenarios import SCENARIOS
from shad_abm.environment.gauges.years import days_in_words
from shad_abm.environment.temperature import DAYS
from shad_abm.findings.findings import Shown, Story
from shad_abm.lifecycle.larval.cohorts import FATES
from shad_abm.parameters.words import departures

LIMITS = [
    "The model is that of Marschall et al. (2020), on American shad larvae in the Connecticut "
    "River. The paper omits some inputs and prints no recruitment values, so its numbers cannot "
    "be reproduced, and nothing here has been checked against counts of fish.",
    "The result is an index for comparing places, days and years. It is not a number of fish.",
    "Eggs are laid in every km on every day. Where and when shad really spawn plays no part, and "
    "neither do crowding, predators that vary, or habitat within a km.",
    "The zooplankton equation was fitted on the Connecticut in 1980-1982, where it explained a "
    "third of the variation. It is untested on other rivers.",
    "No drift and wholly passive drift are bounds. Real larvae do something between.",
]
_FATE_WORDS = {
    "recruited": "Some reach the juvenile stage",
    "too_cold": "Too cold before feeding",
    "too_hot": "Too hot before feeding",
    "starved": "Starved",
    "pool": "Died at a dam",
    "too_slow": "Grew too slowly",
    "season_ended": "Unfinished when the season ended",
}
_MOST_NAMED = 20
_HEADINGS = [f"Scenario {scenario.number}" for scenario in SCENARIOS]


def _figure(value: float | None) -> str:
    return "-" if value is None else significant(value)


def date_of(day: int | None) -> str:
    return "-" if day is None else days_in_words((day - 1) % DAYS + 1, (day - 1) % DAYS + 1)


def story_of(results: Results) -> Story:
    parameters = results.parameters
    return Story(
        f"{results.river_name}: larval recruitment, {results.course.span}",
        f"If eggs were laid in every km on every day from "
        f"{days_in_words(parameters.first_day, parameters.last_day)}, where and "
        f"when would they survive "
        "to become juveniles?",
        list(_answer(results)),
        list(_tables(results)),
        list(_notes(results)),
    )


def _answer(results: Results) -> Iterator[str]:
    annual, scenario = results.annual, results.scenario
    opening = f"In scenario {scenario.number} ({scenario.name}), the annual potential"
    if not annual.any():
        fate = FATES[results.outcome.fates[results.chosen].argmax()]
        yield (
            f"{opening}, an index, is 0 in every year. The commonest fate of a cohort: "
            f"{_FATE_WORDS[fate].lower()}."
        )
        return
    spread = f"is {_figure(annual[0])} in the one year modelled"
    if annual.size > 1:
        spread = (
            f"averages {_figure(annual.mean())} over {counted(annual.size, 'year')}, from "
            f"{_figure(annual.min())} to {_figure(annual.max())}"
        )
    yield (
        f"{opening} {spread}. This is an index, not a number of fish: the chance that an egg "
        "becomes a juvenile, summed over all days and km. Eggs laid on "
        f"{date_of(results.best_day(results.chosen))} do best."
    )
    if results.index is not None:
        r, p = results.correlations[results.chosen]
        lowest = f"The potential of the lowest {results.index_km} km"
        if r is None:
            yield f"{lowest} never varies, so it has no correlation with the juvenile index."
        else:
            yield (
                f"{lowest} has a correlation of {r:.2f} with the juvenile index (Pearson, "
                f"p = {p:.2g}, {counted(len(results.index), 'year')})."
            )


def _tables(results: Results) -> Iterator[Shown]:
    outcome, rows = results.outcome, []
    for row, scenario in enumerate(SCENARIOS):
        annual, cv = outcome.annual[row], results.unevenness(row)
        figures = map(_figure, (annual.mean(), annual.min(), annual.max()))
        uneven = "-" if cv is None else f"{cv:.2f}"
        rows.append([scenario.label, *figures, uneven, date_of(results.best_day(row))])
    headings = ["Scenario", "Mean", "Least", "Most", "CV among km", "Best day"]
    yield Shown("Annual potential, an index", headings, rows)

    fates = zip(FATES, outcome.fates.T, strict=True)
    rows = [[_FATE_WORDS[fate], *map(percent, shares)] for fate, shares in fates if shares.any()]
    yield Shown("What becomes of the cohorts", ["Fate", *_HEADINGS], rows)

    if any(shares is not None for shares in results.importance):
        rows = [
            [label, *("-" if each is None else f"{each[i]:.0%}" for each in results.importance)]
            for i, label in enumerate(results.variables.labels)
            if results.water.flow_gauges or not results.variables.ids[i].startswith("flow")
        ]
        caption = "Importance of each variable in a full regression tree of a km's annual potential"
        yield Shown(caption, ["Variable", *_HEADINGS], rows)
    if results.leaves:
        rows = [[where, f"{n:,}", _figure(potential)] for where, n, potential in results.leaves]
        caption = f"The leaves of the pruned tree for scenario {results.scenario.number}"
        yield Shown(caption, ["Years and places", "Km-years", "Mean potential"], rows)
    if results.index is not None:
        rows = [
            [scenario.label, "-" if r is None else f"{r:.2f}", "-" if p is None else f"{p:.2g}"]
            for scenario, (r, p) in zip(SCENARIOS, results.correlations, strict=True)
        ]
        caption = f"The juvenile index against the potential of the lowest {results.index_km} km"
        yield Shown(caption, ["Scenario", "Pearson r", "p"], rows)


def _notes(results: Results) -> Iterator[str]:
    parameters, course = results.parameters, results.course
    yield parameters.standing()
    if changed := departures(parameters, Parameters()):
        yield f"Changed from the defaults: {'; '.join(changed.values())}."
    yield from results.water.notes()
    dams = ", ".join(f"{name} (km {km})" for km, name in course.dams[:_MOST_NAMED])
    dams += " and others" * (len(course.dams) > _MOST_NAMED)
    from_dam = parameters.first_km is None and course.above_dam_km[0] == 0
    yield Note(
        f"The reach is {course.km.size:,} km on the way up “{course.channel}”"
        + (", from the lowest dam. " if from_dam else ". ")
        + (f"Pools of {parameters.pool_km} km lie above {dams}." if dams else "It has no dam."),
        remedy=Phrase("To start elsewhere, give {}.", Setting("first_km", "KM")) * bool(from_dam),
    )
    yield Note(
        f"The current is discharge over an assumed cross-section of "
        f"{setting(list(parameters.cross_section_m2))} m². Whatever drifts to the lowest km is "
        "assumed to stay there.",
        "So with drift that km's water decides much of the result.",
    )
    yield Note(
        f"Cohorts that are not juveniles by {date_of(parameters.last_day)} score zero, as in the "
        "paper.",
        "That ends the good days early, and late spawning may do better than it shows.",
    )
    if results.why_no_tree:
        yield f"No regression tree for scenario {results.scenario.number}: {results.why_no_tree}"
    else:
        yield caution(
            "The trees describe these years and test nothing: the km of one year are not "
            "independent, and a few years cannot tell one season's effect from another's."
            + " Flow is left out, being the same every year."
            * (not results.water.flow_gauges)
        )
