"""How a fit explains the counts, in plain words, and the warnings that its checks give."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import fish, listed, percent, significant
from shad_abm.fitting.account import RECENT_YEARS
from shad_abm.fitting.checks import MOST_GAP, misfits
from shad_abm.fitting.problem import MOST_DISAGREEMENT
from shad_abm.fitting.unknowns import PASSAGE, inside
from shad_abm.parameters.values import Distribution
from shad_abm.questions.fit.results import Results
from shad_abm.scenario.layers import periods, replaced_in
from shad_abm.scenario.management import RATES
from shad_abm.scenario.species_layer import potentials

_FEWEST_REACHING = 0.1  # of the run, at the counted dam that most of it comes to
_MOST_HABITAT_ERROR = 30  # times the river file's, either way
_MOST_DRIFT = 10  # times, from the least capacity to the greatest
_NEARLY_EMPTY = 0.1  # Counts say little of what a unit could hold if it is less full than this.
_MOST_UNITS_NAMED = 4
_LEVELS = {"median": 0.5, "low_80": 0.1, "high_80": 0.9}
_HABITAT = "habitat_multiplier"


def _spread(shares: np.ndarray) -> dict[str, float]:
    return dict(zip(_LEVELS, np.quantile(shares, list(_LEVELS.values())).tolist(), strict=True))


def _share(shares: np.ndarray) -> str:
    median, low, high = (f"{x:.0%}" if x > 0.005 else percent(x) for x in _spread(shares).values())
    return median if low == high else f"{median} ({low} to {high})"


def _recent(results: Results) -> list[int]:
    return [int(year) for year in results.inputs.evidence.years[-RECENT_YEARS:][[0, -1]]]


def _habitat(results: Results, name: str = _HABITAT) -> float:
    return float(np.median(results.draws.past.guess.values[name]))


def _capacity_by_year(results: Results) -> np.ndarray:
    """As a multiple of the last year's, by drift alone."""
    return np.median(results.draws.past.habitat[:, : results.draws.density.years], axis=0)


def summary(results: Results) -> dict[str, Any] | None:
    account, evidence = results.account, results.inputs.evidence
    if not evidence.has_numbers:
        return None
    return {
        "years": _recent(results),
        "habitat_full": _spread(account.full),
        "eggs_without_room": _spread(account.crowded_out),
        "dams": {
            dam: {"reaching": _spread(reaching), "passing": _spread(passing)}
            for dam, reaching, passing in zip(
                evidence.dams, account.reaching.T, account.passing.T, strict=True
            )
        },
        "first_capacity_over_last": float(_capacity_by_year(results)[0]),
        "unreached_units": list(results.draws.problem.form.settings.unreached_units),
    }


def explanation(results: Results) -> Iterator[str]:
    account, inputs = results.account, results.inputs
    if not inputs.evidence.has_numbers:
        return
    first, last = _recent(results)
    said = [
        f"This is how the fit explains the counts. In {first}{f'-{last}' * (last > first)} the "
        f"habitat in use was {_share(account.full)} full, and {_share(account.crowded_out)} of the "
        "eggs found no room."
    ]
    said += [
        f"Of the run, {_share(reaching)} reached {inputs.names[dam]} and {_share(passing)} passed."
        for dam, reaching, passing in zip(
            inputs.evidence.dams, account.reaching.T, account.passing.T, strict=True
        )
    ]
    if results.draws.density.drifts and not 0.67 < (then := _capacity_by_year(results)[0]) < 1.5:
        said.append(
            f"The river's capacity in {last} was {significant(1 / then, 2)} times what it was in "
            f"{inputs.evidence.first_year}."
        )
    yield " ".join(said) + " Ranges hold 80% of the draws that were run with agents."


def verdict(results: Results, cautions: list[Note]) -> Iterator[str]:
    if not cautions:
        plausible = " its account of them is plausible," * results.inputs.evidence.has_numbers
        yield (
            f"The fit passed its checks: its chains agree, it can produce the data,{plausible} and "
            "the agent model gives the same numbers. That does not test what it says of a change."
        )


def habitat_notes(results: Results) -> Iterator[Note]:
    """What the counts were taken to say of habitat, and of which habitat they say nothing."""
    problem, river = results.draws.problem, results.study.river
    settings = problem.form.settings
    adults = potentials(river, settings) + [settings.added_habitat.get(u, 0.0) for u in river.units]
    unreached = np.isin(list(river.units), settings.unreached_units)

    def these(units: np.ndarray) -> str:
        names = [unit.name for unit, one in zip(river.units.values(), units, strict=True) if one]
        if len(names) > _MOST_UNITS_NAMED:
            names[_MOST_UNITS_NAMED - 1 :] = [f"{len(names) - _MOST_UNITS_NAMED + 1} more"]
        share = percent(adults[units].sum() / adults.sum())
        return f"unit{'s' * (len(names) > 1)} {listed(names)}, with {share} of the river's habitat"

    times = significant(_habitat(results), 2)
    year = replaced_in(settings, _HABITAT)
    until = f", before the change of {settings.calendar(year)}" if year else ""
    if problem.capacity_from_counts:
        yield Note(
            "The fit let the counts set capacity, on the assumption that the run is not far below "
            f"it. That makes the habitat {times} times what the river file gives{until}.",
            "If the run is really far below its capacity, this understates what it can grow to. A "
            "goal in fish rests on that; a goal that is a share of the undammed run does so less.",
            Phrase("To see how much, fit again with {}.", Setting("capacity_from", "habitat")),
        )
    if adults[unreached].sum() > 0:
        own = significant(_habitat(results, f"unreached_{_HABITAT}"), 2)
        yield Note(
            f"The fit took it that in {settings.first_year} fish did not reach {these(unreached)}. "
            f"That has a multiplier of its own, {own}, where the rest has {times}{until}.",
            "Counts say nothing of it until fish have spawned there and their young have returned, "
            "so what opening it gains rests on the river file.",
            Phrase("Give your own belief with {}.", Setting(f"prior.unreached_{_HABITAT}")),
        )
    rare = (
        ~unreached & (np.median(results.account.units_full, axis=0) < _NEARLY_EMPTY) & (adults > 0)
    )
    if _HABITAT in results.draws.values and adults[rare].sum() > 0.1 * adults.sum():
        apart = Phrase("To fit it apart, name those units in {}.", Setting("unreached_units"))
        yield Note(
            f"The fit leaves {these(rare)}, nearly empty. Counts say little of that habitat, and "
            f"it is taken to be {times} times what the river file gives, like the rest{until}.",
            "What better passage gains rests on that.",
            apart if problem.capacity_from_counts else "",
        )


def cautions_of(results: Results) -> list[Note]:
    """The fit's warnings, which every result that starts from it repeats."""
    found = [*_unsettled(results), *_implausible(results), *_departing(results)]
    found += results.inputs.cautions
    return [note.but(gravity=Gravity.GRAVE) for note in found]


def _unsettled(results: Results) -> Iterator[Note]:
    if (results.disagreement > MOST_DISAGREEMENT).any():
        worst = results.parameters.loc[results.disagreement.argmax()]
        yield Note(
            f"The fit has not converged: its independent chains disagree on {inside(worst.label)} "
            f"(R-hat {worst.r_hat:.2f}).",
            "Do not quote its intervals.",
            "Fix an unknown, or narrow a prior.",
        )
    if found := list(misfits(results.draws, results.inputs.names)):
        yield Note(
            " ".join(f"The model cannot produce {what}." for what in found),
            remedy="Check the river's habitat and rates, and the observations, before you use "
            "this fit.",
        )


def _implausible(results: Results) -> Iterator[Note]:
    evidence, draws, account = results.inputs.evidence, results.draws, results.account
    reaching = np.median(account.reaching, axis=0)
    if evidence.dams and reaching.max() < _FEWEST_REACHING:
        run = np.median(draws.past.run[:, draws.density.years - 1].sum(axis=1))
        dam = results.inputs.names[evidence.dams[reaching.argmax()]]
        yield Note(
            f"The fit explains the counts by a run of {fish(run)}, of which only "
            f"{percent(reaching.max())} ever reaches {dam}.",
            "Nobody counted the rest, and in this fit a change at that dam or above it will do "
            "next to nothing.",
            Phrase(
                "Check the distances and any dams below it, or give {} or {}.",
                Setting("run_estimate"),
                Setting("prior.swim_multiplier"),
            ),
        )
    times = _habitat(results)
    if _HABITAT in draws.values and not 1 / _MOST_HABITAT_ERROR < times < _MOST_HABITAT_ERROR:
        yield Note(
            f"The fit explains the counts by habitat that holds {significant(times, 2)} times what "
            "the river file gives.",
            "An error so large suggests that the file's habitat is wrong, or that something which "
            "the fit was not told of sets the size of the run.",
            "Check the habitat and its unit, passage, survival going down and fishing.",
        )
    capacity = _capacity_by_year(results)
    if (swing := capacity.max() / capacity.min()) > _MOST_DRIFT:
        least, most = evidence.years[[capacity.argmin(), capacity.argmax()]]
        yield Note(
            f"The fit explains the counts by a capacity that was {significant(swing, 2)} times as "
            f"large in {most} as in {least}.",
            "More likely a fishway, a fishery or the way of counting changed, and the fit has "
            "taken that for habitat.",
            Phrase("Give what changed in {}, or use {}.", Setting("changes"), Setting("leave_out")),
        )


def _departing(results: Results) -> Iterator[Note]:
    if results.gap <= MOST_GAP:
        return
    river, settings = results.study.river, results.draws.problem.form.settings
    times = [then for _, then in periods(river, settings)]
    drawn = any(
        isinstance(then.value_at(name, dam), Distribution)
        and not (name == "upstream" and PASSAGE + dam.id in results.draws.values)
        for then in times
        for name in RATES
        for dam in river.barriers.values()
    )
    in_use = {
        "a trend in temperature": settings.warming or settings.temperature_use == "sequence",
        "the rule that ends stocking": any(then.stocking_stop_run is not None for then in times),
        "the spread of rates that are given as distributions": drawn,
    }
    if lacking := [what for what, used in in_use.items() if used]:
        cause = f"The fit's quick form of the model leaves out {listed(lacking)}."
        remedy = "Fit again without that."
    else:
        cause = (
            "The fit's quick form of the model uses a usual year's weather and averages of many "
            "fish, which serve badly where few of them reach a dam or a unit."
        )
        remedy = Phrase("Try more {}, or fix how far fish swim.", Setting("n_agents"))
    yield Note(
        f"The agent model departs from the fit by {percent(results.gap)} in a usual year. {cause}",
        "Runs from this fit will not match its forecast.",
        remedy,
    )
