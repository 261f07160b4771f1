"""The paper's sensitivity analysis: late years regressed on the standards and on what was drawn."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.extras import optional
from shad_abm.common.notes import caution
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Row, outcome
from shad_abm.lifecycle.conditions import SEXES
from shad_abm.lifecycle.season import mean_arrival_days
from shad_abm.parameters.luck import replicate_key
from shad_abm.simulation.history import LAST_YEARS, ratio
from shad_abm.simulation.start import draw_taken
from shad_abm.simulation.year import World

DRAWN = "drawn_"
_PAPERS_AGE = 6


def detailed_outcome(world: World, study: Study) -> Row:
    """`outcome`, with the late years' spawners by unit, and the draws of those and one before."""
    now, timing, log = world.conditions, world.timing, world.log
    years = slice(-LAST_YEARS - 1, None)
    temperature_c = world.temperature_c[years]
    drawn = {
        name: getattr(now, name)[years]
        for name in ("marine_survival", "egg_survival", "female_share")
    }
    for s, sex in enumerate(SEXES):
        drawn[f"prespawn_survival_{sex}"] = now.prespawn_survival[years, s]
        drawn[f"postspawn_survival_{sex}"] = now.postspawn_survival[years, s]
        drawn[f"growth_max_mm_{sex}"] = now.growth[years, s, 0]
        drawn[f"growth_rate_{sex}"] = now.growth[years, s, 1]
    for name, junctions in study.river.junctions.items():
        for channel, link in (pair for junction in junctions for pair in junction.branches.items()):
            drawn[f"{name}.{channel}"] = getattr(world.rates, name)[years, link]
    drawn["temperature_c"] = temperature_c[:, timing.first_day : timing.last_day + 1].mean(axis=1)
    drawn["arrival_day"] = mean_arrival_days(timing, temperature_c, now.arrival[years])
    drawn["start_run"] = np.full(len(temperature_c), log.spawners[0])

    late = log.rows(slice(-LAST_YEARS, None))
    aged = late.run[:, :, _PAPERS_AGE - 1 : _PAPERS_AGE].sum(axis=2)
    return {
        **outcome(world, study),
        "repeat_share_age_6": float(ratio(aged[:, 1].sum(), aged.sum())),
        "units_by_year": late.units["spawners"].ravel(),
        **{DRAWN + name: values.copy() for name, values in drawn.items()},
    }


def fitted_inputs(study: Study, runs: int) -> dict[str, np.ndarray]:
    """What each run drew from a fit. Left out, the starting run would take the credit for it."""
    if (fit := study.settings.fit) is None or study.settings.fit_draw:
        return {}
    rows = [draw_taken(fit, replicate_key(study.seed, run)) for run in range(runs)]
    return dict(zip(fit.names, fit.table[rows].T.astype(float), strict=False))


def coefficients(
    response: np.ndarray, inputs: Mapping[str, np.ndarray], logit: bool
) -> pd.DataFrame | None:
    """Standardized coefficients, largest first, or None if the runs cannot yield them.

    Args:
        response: By run and year.
        inputs: Each by run and year, or by run with one column. Constant ones are left out.
    """
    statsmodels = optional("statsmodels.api", "analysis")
    varying = {n: x for n, x in inputs.items() if np.ptp(x) > 1e-6 * np.abs(x).max()}
    if not varying or np.ptp(response) == 0:
        return None
    design = np.ones((response.size, 1 + len(varying)))
    for i, values in enumerate(varying.values(), 1):
        design[:, i] = np.broadcast_to(_standardized(values), response.shape).ravel()
    # Years of one run are not independent, so errors are clustered by run.
    runs = np.repeat(np.arange(len(response)), response.shape[1])
    errors: dict[str, Any] = {"cov_type": "cluster", "cov_kwds": {"groups": runs}}
    if np.linalg.cond(design.T @ design) > 1e12:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # What they warn of is checked below.
        try:
            if logit:
                model = statsmodels.Logit(response.ravel(), design, check_rank=False, hasconst=True)
                fit = model.fit(disp=False, **errors)
            else:
                model = statsmodels.OLS(_standardized(response).ravel(), design, hasconst=True)
                fit = model.fit(method="qr", **errors)
        except np.linalg.LinAlgError:
            return None
        table = pd.DataFrame(
            {"input": list(varying), "coefficient": fit.params[1:], "se": fit.bse[1:]}
        )
    if (logit and not fit.mle_retvals["converged"]) or table.isna().any(axis=None):
        return None
    return table.sort_values("coefficient", key=abs, ascending=False, ignore_index=True)


def _standardized(values: np.ndarray) -> np.ndarray:
    values = values.astype(float)
    return (values - values.mean()) / values.std()


def both_responses(
    study: Study, unit: str, varied: Mapping[str, np.ndarray], columns: Mapping[str, np.ndarray]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The coefficients for the run and for one unit, by response, and what to say of them.

    Args:
        varied: Each varied parameter's value, by run.
        columns: The lists of `detailed_outcome`, by run.
    """
    run = columns["run_by_year"][:, -LAST_YEARS:]
    in_unit = columns["units_by_year"].reshape(*run.shape, -1)[
        :, :, list(study.river.units).index(unit)
    ]
    chosen = {name: values[:, None] for name, values in varied.items()}
    # What is varied is already an input, and would be its own twin.
    twins = {DRAWN + name + end for name in varied for end in ("", "_male", "_female")}
    names = [name for name in columns if name.startswith(DRAWN) and name not in twins]
    drawn = {name.removeprefix(DRAWN): columns[name] for name in names}
    if "productivity_multiplier" in chosen and "egg_survival" in drawn:  # which includes it
        drawn["egg_survival"] = ratio(drawn["egg_survival"], chosen["productivity_multiplier"])
    run, in_unit = (late[:, 1 - drawn["temperature_c"].shape[1] :] for late in (run, in_unit))
    before = chosen | {name: values[:, :-1] for name, values in drawn.items()}
    during = chosen | {name: values[:, 1:] for name, values in drawn.items()}

    notes, target = list[str](), study.settings.target
    found = {
        "target": None if target is None else coefficients(1.0 * (run >= target), before, True)
    }
    if found["target"] is None:
        why = (
            "There is no target"
            if target is None
            else "Too few years fall on one side of the target"
        )
        notes.append(caution(f"{why}, so the first response is the run itself, standardized."))
        found = {"run": coefficients(run, before, False)}
    found[f"unit_{unit}"] = coefficients(in_unit, during, False)
    notes += [
        caution(
            f"No regression fits the response “{name}”: it hardly varies, or two inputs vary "
            "as one."
        )
        for name, table in found.items()
        if table is None
    ]
    return {name: table for name, table in found.items() if table is not None}, notes
