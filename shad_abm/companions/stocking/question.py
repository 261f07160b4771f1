"""`stocking`: how much sooner a run recovers if larvae are stocked."""

import math
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.companions.stocking import ricker
from shad_abm.companions.stocking.calibration import calibrated, sensitivities
from shad_abm.companions.stocking.parameters import Parameters
from shad_abm.companions.stocking.words import LIMITS, story_of
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.findings.findings import Drawings, Findings, saving
from shad_abm.parameters.declare import field_name
from shad_abm.questions.setup import Out

# The cases of the paper's Figures 3 to 5.
_STARTS = (1000.0, 5000.0, 15_000.0)
_RATES = (0.0, 3e6, 6e6, 12e6, 24e6, 48e6)
_USUAL_RATE = 12e6
_LARGER_START = 20
_POINTS_ON_A_CURVE = 97
_FILES = [f"{name}.csv" for name in ("savings", "runs", "by_start", "by_larvae", "sensitivity")]
_FILES += [f"{name}.png" for name in ("runs", "by_start", "by_larvae")]


@recorded
def stocking(
    *,
    start: float | str | None = None,
    larvae: float | str | None = None,
    growth_rate: float | str | None = None,
    target: float | str | None = None,
    out: Out = None,
    overwrite: bool = False,
    progress: bool = False,
    **parameters: Any,
) -> Findings:
    """Years until a run reaches half its target, with and without stocking.

    The model is that of Bailey & Zydlewski (2013). It has no dams and no chance; for those, give
    `stocked_larvae` to `run`.

    Args:
        start: The run in year 0. By default 1,000.
        larvae: Stocked each year. By default none, with the paper's 12 million beside it.
        growth_rate, target: Calibrate the model to your river: the log growth a year of a small
            run, and the run at which it levels off.
        out, overwrite: As for `run`.
        progress: Has no effect, because the answer is immediate.
        **parameters: Any other name in `shad-abm parameters stocking`.

    Raises:
        InputError: If any of these cannot be used.
    """
    given = {"start": start, "larvae": larvae, "growth_rate": growth_rate, "target": target}
    for key in parameters:
        if given.get(field_name(Parameters, key)) is not None:
            raise InputError(f"{key} is given twice. Keep one.")
    asked = Parameters.parse({k: v for k, v in (given | parameters).items() if v is not None})
    asked.check()
    p, solved = calibrated(asked)
    with saving("stocking", out, overwrite, _FILES) as keep:
        manifest = companion_manifest("stocking", p, None, {"solved": solved}, LIMITS)
        return keep(_findings(p, solved, "larvae" in asked.model_fields_set), manifest)


def _cases(p: Parameters, starts: Any, rates: Any) -> pd.DataFrame:
    """A row for each start and rate."""
    start, larvae = (grid.ravel() for grid in np.meshgrid(starts, rates, indexing="ij"))
    years = ricker.years_to_half(p, start, larvae)
    saved = ricker.years_to_half(p, start, 0.0) - years
    return pd.DataFrame(
        {"start": start, "larvae": larvae, "years_to_half": years, "years_saved": saved}
    )


def _runs(p: Parameters, rate: float) -> pd.DataFrame:
    cases = [(p.start, 0.0), (p.start, rate)]
    if 0 < _LARGER_START * p.start < p.goal / 2:
        cases.append((_LARGER_START * p.start, 0.0))
    return pd.concat(
        (
            pd.DataFrame({"start": start, "larvae": larvae, "year": range(p.years + 1)}).assign(
                spawners=ricker.project(p, start, larvae)
            )
            for start, larvae in cases
        ),
        ignore_index=True,
    )


def _plain(row: dict[Any, Any]) -> dict[str, Any]:
    """For JSON, which has null where a table has NaN."""
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}


def _findings(p: Parameters, solved: list[str], rate_given: bool) -> Findings:
    half, rate = p.goal / 2, p.larvae or _USUAL_RATE
    starts = sorted({p.start, *(start for start in _STARTS if start < half)})
    rates = sorted({p.larvae, *_RATES})
    least = min(start for start in (*starts, half / 100) if start > 0)
    tables = {
        "savings": _cases(p, starts, rates),
        "runs": _runs(p, rate),
        "by_start": _cases(p, np.geomspace(least, half, _POINTS_ON_A_CURVE), [0.0, rate]),
        "by_larvae": _cases(p, starts, np.linspace(0, rates[-1], _POINTS_ON_A_CURVE)),
        "sensitivity": sensitivities(p),
    }
    savings = [_plain(row) for row in tables["savings"].to_dict("records")]
    from_start = {row["larvae"]: row for row in savings if row["start"] == p.start}
    late, cycle = ricker.project(p, p.start, p.larvae)[3 * p.years // 4 :], ricker.cycle(p)
    summary = {
        **from_start[p.larvae],
        "years_to_half_unstocked": from_start[0]["years_to_half"],
        "target": p.goal,
        "plateau": ricker.plateau(p),
        "cycle": cycle and cycle._asdict(),
        "late_mean": float(late.mean()),
        "growth_rate": ricker.growth_rate(p),
        "repeat_share": ricker.repeat_share(p),
        "alpha": p.alpha,
        "beta": p.beta,
        "savings": savings,
        "sensitivity": {
            row["parameter"]: _plain({name: row[name] for name in ("plateau", "years_to_half")})
            for row in tables["sensitivity"].to_dict("records")
        },
    }

    def draw() -> Drawings:
        from shad_abm.companions.stocking.figures import draw_stocking

        return draw_stocking(tables, p.goal, p.years)

    story = story_of(p, solved, summary, from_start[p.larvae if rate_given else rate], late)
    return Findings(story, summary, lambda: tables, draw)
