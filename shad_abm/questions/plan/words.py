"""A plan's answer, tables and notes, for people."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from shad_abm.common.notes import as_note, caution
from shad_abm.common.plain import counted, listed
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.findings import labels
from shad_abm.findings.cautions import cautions_of, paired_note
from shad_abm.findings.differences import with_interval
from shad_abm.findings.findings import Shown, Story
from shad_abm.findings.works_notes import WHAT_ENERGY_MEANS
from shad_abm.findings.works_tables import mwh
from shad_abm.questions.plan.choosing import Choice, Confirmed, is_clear
from shad_abm.questions.plan.measures import Measure, Offer, point_of, some_of
from shad_abm.questions.plan.money import in_words
from shad_abm.questions.plan.portfolios import Menu
from shad_abm.questions.plan.table import in_multiples
from shad_abm.questions.setup import title
from shad_abm.river.habitat import FISH
from shad_abm.scenario.layers import dams_with

_MOST_IN_A_SENTENCE = 8
_GAIN = "Gain over today\n(95% interval)"


@dataclass(frozen=True)
class Outcome:
    """All that a plan found, and how its parts are called."""

    study: Study
    goal: Goal  # the run, if the plans were chosen for habitat
    for_habitat: bool
    offer: Offer
    menu: Menu
    habitat_unit: str
    today: Confirmed
    choices: list[Choice]
    simulated: int  # portfolios, in the search
    runs: int

    @property
    def measures(self) -> list[Measure]:
        return [measure for offered in self.menu.offered for measure in offered]

    @property
    def has_energy(self) -> bool:
        return any(measure.energy_mwh is not None for measure in self.measures)

    @property
    def habitat_in(self) -> str:
        return "adults of capacity" if self.habitat_unit == FISH else self.habitat_unit

    @property
    def when(self) -> str:
        return labels.late_years(self.study.settings)

    @property
    def mean(self) -> str:
        """What the goal's figure is called in a sentence."""
        if self.goal.is_share:
            return "the share of repeat spawners"
        return "the mean run" if self.goal.unit is None else f"the mean number of {self.goal.noun}"

    def money(self, amount: float) -> str:
        return in_words(amount, self.offer.sign)

    def dam(self, measure: Measure) -> str:
        return labels.place_name(self.study.river, "upstream", measure.dam)

    def named(self, plan: Confirmed) -> list[str]:
        return [f"{each.name} at {self.dam(each)}" for each in plan.measures]

    def gain(self, plan: Confirmed, over: Confirmed | None = None) -> str:
        return with_interval(self.goal, plan.score - (over or self.today).score)


def story_of(found: Outcome) -> Story:
    study, goal = found.study, found.goal
    wanted = "accessible habitat" if found.for_habitat else f"{goal.noun} in {found.when}"
    today = f"As things are, {found.mean} is {goal.amount(found.today.score.value)}."
    if found.for_habitat:
        today = (
            f"As things are, accessible habitat is {_habitat(found.today)} {found.habitat_in}, and "
            f"the mean run in {found.when} is {goal.amount(found.today.score.value)}."
        )
    answer = [today, *(_verdict(found, choice) for choice in found.choices), *_how_sure(found)]
    cases = [study, *(study.at(point_of(choice.best.measures)) for choice in found.choices)]
    cautions = cautions_of(cases, lambda numbers: _which(found, numbers))
    lead = cautions_of([study]).lead
    if in_multiples(heading := found.offer.cost_heading):
        lead.append(f"All sums of money here are in the unit of the column {heading!r}.")
    return Story(
        title(study, "plans for a budget"),
        f"Which measures give the most {wanted} within the budget?",
        answer,
        [_plans(found), _runners_up(found), _by_habitat(found), _offered(found)],
        # A plan's loss is measured from today, so the meaning that other results give it is wrong.
        [
            *_notes(found),
            *(note for note in cautions.notes if as_note(note).about != WHAT_ENERGY_MEANS.about),
        ],
        lead,
        reading=[f"Measures: {found.offer.account.said}"],
    )


def _which(found: Outcome, numbers: Sequence[int]) -> str:
    budgets = [found.money(found.choices[number - 1].budget) for number in numbers if number]
    plans = [f"with the plan for {listed(budgets, 'or')}"] * bool(budgets)
    return labels.capitalized(" and ".join(["today"] * (0 in numbers) + plans))


def _habitat(plan: Confirmed) -> str:
    return f"{plan.habitat:,.0f}" if plan.habitat >= 1000 else f"{plan.habitat:.4g}"


def _cost(found: Outcome, plan: Confirmed) -> str:
    price = sum(measure.cost for measure in plan.measures)
    if not (energy := found.menu.energy_price * (plan.energy_mwh or 0)):
        return found.money(plan.cost)
    valued = f"plus {found.money(energy)} for the energy lost"
    if energy < 0:
        valued = f"less {found.money(-energy)} for the energy gained"
    return f"{found.money(plan.cost)} ({found.money(price)} for its measures, {valued})"


def _verdict(found: Outcome, choice: Choice) -> str:
    best, start = choice.best, f"For {found.money(choice.budget)}"
    if not best.measures:
        if len(found.menu.near(found.menu.today, choice.budget)) == 0:
            cap = " within the cap on energy" * (found.menu.energy_cap_mwh < math.inf)
            return f"{start}, no measure is affordable{cap}."
        does = "opens any habitat" if found.for_habitat else "gives a clear gain"
        return f"{start}, no plan that was tried {does}."
    names = found.named(best)
    few = len(names) <= _MOST_IN_A_SENTENCE
    what = f"is {listed(names)}" if few else f"has measures at {len(names)} dams"
    said = f"{start}, the best plan{' found' * (not choice.exhaustive)} {what}. "
    said += f"It costs {_cost(found, best)}"
    if found.for_habitat:
        said += f", makes {_habitat(best)} {found.habitat_in} accessible,"
    gain = best.score - found.today.score
    said += f" and changes {found.mean} by {found.gain(best)}"
    said += "." if is_clear(gain, found.goal) else ", which is no clear gain."
    if best.energy_mwh and (lost := round(best.energy_mwh)):
        said += f" It {'loses' if lost > 0 else 'gains'} {mwh(abs(lost))} MWh a year."
    if choice.too_close and choice.runner_up is not None:
        cheaper = ", and is put first as the cheaper" * (best.cost < choice.runner_up.cost)
        said += f" It cannot be told apart from the runner-up{cheaper}."
    return said


def _how_sure(found: Outcome) -> list[str]:
    said, choices = [], found.choices
    if searched := [found.money(each.budget) for each in choices if not each.exhaustive]:
        said.append(
            f"There are too many plans within {listed(searched, 'or')} to try them all, so the "
            "answer is the best found, not a proven optimum."
        )
    if found.for_habitat:
        return said
    gaps = [(each, each.best.score - each.by_habitat.score) for each in choices]
    if behind := [each for each, gap in gaps if is_clear(gap, found.goal) and gap.value > 0]:
        worst = min(behind, key=lambda each: each.by_habitat.score.value / each.best.score.value)
        some = "all" if len(behind) == len(choices) else f"{len(behind)} of the"
        among = f" for {some} {len(choices)} budgets".replace("all 2 ", "both ") * (
            len(choices) > 1
        )
        said.append(
            f"Choosing by habitat would do worse{among}. For {found.money(worst.budget)} it would "
            f"put {found.mean} at {found.goal.amount(worst.by_habitat.score.value)}, against "
            f"{found.goal.amount(worst.best.score.value)}."
        )
    elif any(each.best.measures for each in choices):
        said.append("Choosing by habitat would do no worse, as far as these runs can tell.")
    return said


def _cells(found: Outcome, choice: Choice, plan: Confirmed) -> list[str]:
    names = "; ".join(found.named(plan)) or "As today"
    return [found.money(choice.budget), names, found.money(plan.cost)]


def _cost_heading(found: Outcome) -> str:
    return "Cost, with the\nenergy lost" if found.menu.energy_price else "Cost"


def _mean(found: Outcome) -> str:
    return "Mean\nrun" if found.goal.quantity == "run" else "Mean"


def _plans(found: Outcome) -> Shown:
    headings = ["Budget", "Measures", _cost_heading(found), _mean(found), _GAIN]
    headings += ["Energy lost,\nMWh a year"] * found.has_energy
    rows = [
        [
            *_cells(found, each, each.best),
            found.goal.amount(each.best.score.value),
            found.gain(each.best),
            *[mwh(each.best.energy_mwh)] * found.has_energy,
            *[_habitat(each.best)] * found.for_habitat,
        ]
        for each in found.choices
    ]
    headings += [f"Habitat,\n{found.habitat_in}"] * found.for_habitat
    return Shown(f"The plan for each budget: {found.goal.noun}, {found.when}", headings, rows, 2)


def _runners_up(found: Outcome) -> Shown:
    rows = [
        [
            *_cells(found, each, each.runner_up),
            found.gain(each.runner_up, each.best),
            *[mwh(each.runner_up.energy_mwh)] * found.has_energy,
            *[_habitat(each.runner_up)] * found.for_habitat,
        ]
        for each in found.choices
        if each.runner_up is not None
    ]
    headings = [
        "Budget",
        "Measures",
        _cost_heading(found),
        "Difference from the plan\n(95% interval)",
    ]
    headings += ["Energy lost,\nMWh a year"] * found.has_energy
    headings += [f"Habitat,\n{found.habitat_in}"] * found.for_habitat
    return Shown("The runner-up", headings, rows, 2)


def _by_habitat(found: Outcome) -> Shown:
    rows = [
        [
            *_cells(found, each, each.by_habitat),
            "The same plan"
            if each.by_habitat is each.best
            else found.gain(each.by_habitat, each.best),
            _habitat(each.by_habitat),
            _habitat(each.best),
        ]
        for each in found.choices
        if not found.for_habitat
    ]
    headings = [
        "Budget",
        "Measures",
        _cost_heading(found),
        "Difference from the plan\n(95% interval)",
    ]
    caption = f"What choosing by accessible habitat would pick. Habitat is in {found.habitat_in}."
    return Shown(caption, [*headings, "Its\nhabitat", "The plan's\nhabitat"], rows, 2)


def _offered(found: Outcome) -> Shown:
    rows = [
        [
            found.dam(each),
            each.name,
            each.effect or "Nothing",
            found.money(each.cost),
            *[mwh(each.energy_mwh)] * found.has_energy,
        ]
        for each in found.measures
    ]
    headings = ["Dam", "Measure", "What it changes", "Cost"]
    headings += ["Energy lost,\nMWh a year"] * found.has_energy
    return Shown("The measures, as they were read", headings, rows, 3)


def _notes(found: Outcome) -> list[str]:
    study, menu = found.study, found.menu
    notes = [
        f"A plan takes at most one measure at each dam, from year {study.settings.calendar(1)}. "
        f"Budgets are in the unit of the column {found.offer.cost_heading!r}. A larger budget's "
        "plan need not include a smaller one's."
    ]
    if not found.for_habitat:
        notes.append(
            f"The search simulated {counted(found.simulated, 'plan')}. A winner's own score is "
            "biased upward, so every figure here comes from fresh random numbers."
        )
    notes.append(
        "Accessible habitat is each unit's habitat times the stated upstream passage at every "
        "barrier below it. It leaves out the river below the first barrier, and ignores delay and "
        "downstream survival."
        + " Where a dam has an eventual passage, that is used instead. A fishway's season, its "
        "capacity and any truck are ignored too."
        * bool(dams_with(study.river, study.settings))
        + " It is the river file's habitat, with nothing added and no multiplier."
        * bool(study.settings.added_habitat or study.settings.habitat_multiplier != 1)
    )
    if any(map(study.final_settings.has_works, study.river.barriers.values())):
        notes.append(
            "At a dam with works, a measure loses the energy made today less that made with it, in "
            f"{found.when}, unless the table gives a figure. A removal loses all of it."
        )
    if menu.energy_price:
        price = found.money(menu.energy_price)
        notes.append(f"A plan's cost includes {price} for each MWh that it loses a year.")
    if menu.energy_cap_mwh < math.inf:
        notes.append(f"No plan may lose more than {menu.energy_cap_mwh:,.10g} MWh a year.")
    unknown = [f"{m.name} at {found.dam(m)}" for m in found.measures if m.energy_mwh is None]
    if not found.has_energy:
        notes.append(
            caution("Energy is left out, since neither the table nor any dam's works give it.")
        )
    elif unknown:
        notes.append(
            caution(f"No loss of energy is known, and so none is counted, for {some_of(unknown)}.")
        )
    today = labels.described(study.river, study.settings)
    return [
        *notes,
        *found.offer.notes,
        paired_note(study),
        f"Today's river has {today}. All else is at the river's defaults. Seed {study.seed}.",
    ]
