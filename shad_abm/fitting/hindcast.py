"""Hindcasts: fit to each year's past alone, forecast, and score that beside two simple rules."""

import numpy as np
import pandas as pd

from shad_abm.fitting.draws import Draws
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.problem import Effort, Problem

AHEAD = (1, 5)
FEWEST_COUNTS = 5
RULES = ("model", "last_year", "five_year_mean")
EFFORT = Effort(settling=40, drawing=40)
LEVELS = {"model": 0.5, "low_80": 0.1, "high_80": 0.9, "low": 0.025, "high": 0.975}


def targets(evidence: Evidence) -> dict[int, list[tuple[int, int]]]:
    """By the last year that a fit sees: each count that it can be scored on, and how far ahead."""
    seen, found = np.isfinite(evidence.counts), dict[int, list[tuple[int, int]]]()
    for row, dam in np.argwhere(seen & (seen.cumsum(axis=0) >= FEWEST_COUNTS)).tolist():
        for ahead in AHEAD:
            if row + ahead < len(seen) and seen[row + ahead, dam]:
                found.setdefault(evidence.first_year + row, []).append((dam, ahead))
    return found


def forecasts_from(problem: Problem, origin: int, seed: int) -> list[dict[str, object]]:
    """Nothing after `origin` has any part in the fit, not even in a prior."""
    evidence = problem.evidence
    past = problem.given(evidence.until(origin))
    rng = np.random.default_rng((seed, origin, 1))
    draws = Draws(past, past.draw(EFFORT, (seed, origin)), max(AHEAD), rng)
    rows = []
    for dam, ahead in targets(evidence)[origin]:
        row, counts = origin + ahead - evidence.first_year, past.evidence.counts[:, dam]
        counts = counts[np.isfinite(counts)]
        levels = np.quantile(draws.counts[dam, :, row], list(LEVELS.values())).tolist()
        rows.append(
            {"dam": evidence.dams[dam], "origin": origin, "ahead": ahead, "year": origin + ahead}
            | {"observed": evidence.counts[row, dam], **dict(zip(LEVELS, levels, strict=True))}
            | {"last_year": counts[-1], "five_year_mean": counts[-5:].mean()}
        )
    return rows


def log_error(forecasts: pd.DataFrame, rule: str) -> pd.Series:
    """Above 0 for a forecast that was too high. One fish is added, to allow for zeros."""
    return pd.Series(np.log1p(forecasts[rule]) - np.log1p(forecasts["observed"]))


def held(forecasts: pd.DataFrame) -> dict[str, pd.Series]:
    """Whether each interval held the count."""
    seen = forecasts["observed"]
    return {
        "held_80": seen.between(forecasts["low_80"].round(), forecasts["high_80"].round()),
        "held_95": seen.between(forecasts["low"].round(), forecasts["high"].round()),
    }


def scores_of(forecasts: pd.DataFrame) -> pd.DataFrame:
    """By dam and years ahead: each rule's mean absolute log error, and the intervals' coverage."""
    errors = {rule: log_error(forecasts, rule).abs() for rule in RULES}
    marks = forecasts[["dam", "ahead"]].assign(**errors, **held(forecasts))
    groups = marks.groupby(["dam", "ahead"], sort=False)
    return groups.size().rename("forecasts").to_frame().join(groups.mean()).reset_index()
