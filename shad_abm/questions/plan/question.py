"""`plan`: the measures that give the most fish for a budget."""

import math
from dataclasses import asdict
from typing import Any

from shad_abm.common.errors import located, renaming, warn
from shad_abm.common.names import folded
from shad_abm.common.phrases import Mention
from shad_abm.experiment.goal import RUN, goal_of
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.runs import MOST_RUNS, runs_a_task
from shad_abm.files.sheets.frame import Source
from shad_abm.files.sheets.told import Roles
from shad_abm.findings.findings import Findings, write_tables, write_words_and_figures
from shad_abm.parameters.quantities import sum_of_money
from shad_abm.questions.plan.choosing import choose
from shad_abm.questions.plan.energy import check_energy_is_known, with_energy
from shad_abm.questions.plan.habitat import HABITAT, Habitat
from shad_abm.questions.plan.measures import doubts_of_scale, read_measures
from shad_abm.questions.plan.money import budgets_of
from shad_abm.questions.plan.portfolios import Menu
from shad_abm.questions.plan.results import FILES, findings_of
from shad_abm.questions.plan.runs import Runs
from shad_abm.questions.plan.search import runs_expected
from shad_abm.questions.plan.words import Outcome
from shad_abm.questions.setup import How, question
from shad_abm.scenario.request import RiverLike, prepare


@question()
def plan(
    river: RiverLike = None,
    *,
    measures: Source,
    budget: Any,
    measures_sheet: str | None = None,
    role: Roles = None,
    goal: str = RUN,
    energy_cap_mwh: float | str | None = None,
    energy_price: float | str | None = None,
    how: How,
    **parameters: Any,
) -> Findings:
    """Find the set of measures, at most one at each dam, that gives the most fish for a budget.

    Each plan is confirmed on 200 replicates, unless you give another number. With `out`, the same
    call resumes a plan that was cut short.

    Args:
        measures: A spreadsheet or a DataFrame with a row for each measure, under headings such as
            Dam, Measure, Cost, Upstream passage and Downstream survival.
        budget: A sum in the unit of the costs, a list of sums, or a range such as "5M:25M:5M".
        measures_sheet: The worksheet that holds the measures.
        role: What its columns hold, by heading or number: `{"Kosten": "cost", 5: "ignore"}`.
        goal: "run", "habitat", "repeat_share", or the id of a unit whose spawners count.
        energy_cap_mwh: The most energy that a plan may lose in a year.
        energy_price: What losing 1 MWh every year adds to a plan's cost. By default, nothing.
        **parameters: The river as it is today.
    """
    with located(Mention("energy_cap_mwh")):
        cap = math.inf if energy_cap_mwh is None else sum_of_money(energy_cap_mwh)
    with located(Mention("energy_price")):
        price = 0.0 if energy_price is None else sum_of_money(energy_price)
    request = prepare(river, how.scenario, parameters)
    with renaming(sheet="measures_sheet"):
        offer = read_measures(measures, request, measures_sheet, role)
    with located("budget"):
        budgets = budgets_of(budget, [measure.cost for measure in offer.measures])
    job = how.start(offer.request, 200, resumes=True)
    study, for_habitat = job.study, folded(str(goal)) == HABITAT
    aim = goal_of(study.river, RUN if for_habitat else goal, also=[HABITAT])
    menu = Menu(study.river.barriers, offer.measures)
    if energy_cap_mwh is not None or price:
        check_energy_is_known(study, offer.measures)
    offer.warnings.extend(doubts_of_scale(offer, budgets, price))
    for warning in offer.warnings:
        warn(warning)

    asked = {
        "measures": [asdict(measure) for measure in offer.measures],
        "budgets": budgets,
        "goal": HABITAT if for_habitat else aim.quantity,
        "energy_cap_mwh": None if cap == math.inf else cap,
        "energy_price": price,
    }
    expected = study.replicates * min(menu.size, 1 + 3 * len(budgets))
    expected += 0 if for_habitat else runs_expected(menu, budgets)
    manifest = manifest_of("plan", study, [], asked)
    manifest |= {"runs": None, "runs_a_part": 4 * runs_a_task(study, MOST_RUNS)}
    with job.stored(manifest, FILES) as store:
        with job.runner(expected) as runner:
            runs = Runs(study, aim, menu, runner, store)
            menu = Menu(menu.dams, with_energy(menu, runs), price, cap)
            habitat = Habitat(study.request, menu)
            today, choices = choose(menu, budgets, habitat, runs, for_habitat)
            runs.close()
        counts = len(runs.tried()), len(runs)
        findings = findings_of(
            Outcome(study, aim, for_habitat, offer, menu, habitat.unit, today, choices, *counts)
        )
        if job.how.out is not None:
            write_tables(findings, store.draft)
            write_words_and_figures(findings, store.draft)
    if job.how.out is not None:
        findings.folder = store.folder
    return findings
