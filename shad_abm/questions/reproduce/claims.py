"""Each claim of the paper, beside what our runs give."""

import tomllib
from collections.abc import Iterator, Mapping
from importlib import resources
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shad_abm.common.plain import fish, percent
from shad_abm.experiment.curve import crossing
from shad_abm.experiment.estimates import estimate
from shad_abm.experiment.replicates import Study
from shad_abm.simulation.history import LAST_YEARS

PAPER = tomllib.loads((resources.files(__package__) / "stich_2019.toml").read_text("utf-8"))
_Claims = Iterator[tuple[str, str, str]]  # the key of the paper's value, the claim, and ours


def claims(
    study: Study,
    scenarios: Mapping[str, pd.DataFrame],
    cells: pd.DataFrame,
    effects: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    found = [
        *_scenarios(study, scenarios),
        *_standards(cells, study.settings.target or 0),
        *_trade_offs(cells),
        *_effects(next(iter(effects.values()))),
    ]
    rows = [(claim, PAPER["claims"][key], ours) for key, claim, ours in found]
    return pd.DataFrame(rows, columns=["claim", "paper", "ours"])


def _range(values: np.ndarray) -> str:
    return "-".join(map(fish, np.percentile(values, [2.5, 97.5])))


def _scenarios(study: Study, scenarios: Mapping[str, pd.DataFrame]) -> _Claims:
    for key, name in (("no_dams", "No dams"), ("no_passage", "No passage")):
        runs = scenarios[key]
        yield f"{key}_mean", f"{name}: mean run", fish(runs["spawners"].mean())
        late = np.stack(runs["run_by_year"])[:, -LAST_YEARS:]
        yield f"{key}_range", f"{name}: 95% of years", _range(late)
    aged = runs["spawners_aged_5_7"]
    repeat = estimate(runs["repeat_share"] * aged, aged).value
    yield "no_passage_repeat", "No passage: repeat share, ages 5-7", percent(repeat)

    runs, units = scenarios["no_dams"], list(study.river.units)
    yield "no_dams_above_target", "No dams: years above target", percent(runs["p_target"].mean())
    upper = np.stack(runs["units_by_year"])[:, -LAST_YEARS:, units.index(PAPER["upper_unit"])]
    yield "upper_mean", f"No dams: mean {PAPER['upper_place']}", fish(upper.mean())
    yield "upper_range", f"No dams: 95% of years {PAPER['upper_place']}", _range(upper)
    largest = [
        max(units, key=lambda unit: scenarios[key][f"unit_{unit}"].mean())
        for key in ("no_dams", "no_dams_48")
    ]
    yield "largest_unit", "Largest unit, 24 and 48 h", " and ".join(largest)


def _standards(cells: pd.DataFrame, target: float) -> _Claims:
    for solve, other in (("downstream", "upstream"), ("upstream", "downstream")):
        for hours in (24, 48):
            line = cells[(cells[other] == 1) & (cells["hours"] == hours)]
            curve = {x: estimate(runs) for x, runs in line.groupby(solve)["spawners"]}
            at, low, high = (crossing(curve, target, side) for side in ("value", "high", "low"))
            at_, low_, high_ = ("none" if x is None else f"{x:.0%}" for x in (at, low, high))
            claim = f"Least {solve} for the target, {hours} h"
            yield f"least_{solve}_{hours}", claim, f"{at_} ({low_} to {high_})"


def _trade_offs(cells: pd.DataFrame) -> _Claims:
    for hours in (24, 48):
        # Better passage does harm if the run at 100% is clearly below that at some lower standard.
        harmful = [0.0]
        for down, line in cells[cells["hours"] == hours].groupby("downstream"):
            runs = line.groupby("upstream")["spawners"]
            mean, se = runs.mean(), runs.sem()
            if (mean - mean[1] > stdtrit(runs.size().min() - 1, 0.999) * np.hypot(se, se[1])).any():
                harmful.append(down)
        claim = f"Downstream survival at which better passage never harms, {hours} h"
        ours = f"no clear harm above {max(harmful):.0%}" if max(harmful) else "no clear harm at any"
        yield f"always_helps_{hours}", claim, ours

    means = cells[cells["hours"] == 24].groupby(["downstream", "upstream"]).mean()
    for key, claim, column, ends, words in (
        (
            "trap",
            "Run as upstream goes 20% to 100%, downstream 40%",
            "spawners",
            [(0.4, 0.2), (0.4, 1)],
            fish,
        ),
        (
            "repeat_with_upstream",
            "Age-6 repeat share, likewise",
            "repeat_share_age_6",
            [(0.4, 0.2), (0.4, 1)],
            percent,
        ),
        (
            "repeat_with_downstream",
            "Age-6 repeat share as downstream goes 40% to 100%",
            "repeat_share_age_6",
            [(0.4, 1), (1, 1)],
            percent,
        ),
    ):
        ((start, end),) = pairwise(means.loc[ends, column])
        yield key, claim, f"{'rises' if end > start else 'falls'}, {words(start)} to {words(end)}"


def _effects(table: pd.DataFrame) -> _Claims:
    size = table.set_index("input")["coefficient"].abs()
    standards = size[["upstream", "downstream", "hours"]]
    yield "largest_standard", "Standard with the largest effect", standards.idxmax()
    claim = "Larger effect: hours or upstream"
    yield "time_or_efficiency", claim, standards.drop("downstream").idxmax()
