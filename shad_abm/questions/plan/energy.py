"""The energy that measures lose at dams whose works are described."""

from dataclasses import replace

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.experiment.replicates import Study
from shad_abm.questions.plan.measures import Measure
from shad_abm.questions.plan.portfolios import Menu
from shad_abm.questions.plan.runs import CONFIRM, Runs
from shad_abm.scenario.works_plan import sites_of


def _with_works(study: Study) -> set[str]:
    """In any year, since a dam that is to be removed makes energy until then."""
    return {dam.id for dam in sites_of(study.river, study.settings)}


def check_energy_is_known(study: Study, measures: list[Measure]) -> None:
    sites = _with_works(study)
    if not any(m.energy_mwh is not None or m.dam in sites for m in measures):
        raise InputError(
            "energy is capped or priced, but no measure's loss is known. Add a column headed "
            "Energy lost (MWh), or describe the dams' works."
        )


def with_energy(menu: Menu, runs: Runs) -> list[Measure]:
    """The measures, each with today's energy less its own, unless the table gave a figure.

    A dam's energy depends on nothing at any other dam, so one portfolio tries a measure at each.
    """
    study = runs.study
    river, sites = study.river, _with_works(study)
    unknown = [
        [k for k, measure in enumerate(offered, 1) if measure.energy_mwh is None]
        if dam in sites
        else []
        for dam, offered in zip(menu.dams, menu.offered, strict=True)
    ]
    tries = [
        tuple(choices[turn] if turn < len(choices) else 0 for choices in unknown)
        for turn in range(max(map(len, unknown)))
    ]
    offered = [list(each) for each in menu.offered]
    if tries:
        before, *after = (
            np.nan_to_num([row["energy_mwh"] for row in rows]).mean(axis=0)
            for rows in runs.rows(CONFIRM, [menu.today, *tries], study.replicates)
        )
        for portfolio, made in zip(tries, after, strict=True):
            for dam, choices, k in zip(menu.dams, offered, portfolio, strict=True):
                if k:
                    lost = float((before - made)[river.layout.barrier_numbers[dam]])
                    choices[k - 1] = replace(choices[k - 1], energy_mwh=round(lost, 6))
    return [measure for choices in offered for measure in choices]
