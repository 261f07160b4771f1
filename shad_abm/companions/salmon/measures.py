"""The report's performance measures (its section 3.19), from a projection."""

from typing import Any

import numpy as np
import pandas as pd

from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.generation import FATES, HATCHERY, SOURCES, WILD
from shad_abm.companions.salmon.projection import Projected

_PERCENTILES = {"p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}


def adults(case: Case, run: Projected) -> np.ndarray:
    """By generation and replicate."""
    return run.by_area.sum(axis=(1, 2)) * case.parameters.adults_per_female


def by_generation(case: Case, run: Projected) -> pd.DataFrame:
    total, per_female = adults(case, run), case.parameters.adults_per_female
    levels = np.percentile(total, list(_PERCENTILES.values()), axis=1)
    return pd.DataFrame(
        {
            "generation": np.arange(len(total)) + 1,
            "mean": total.mean(axis=1),
            **dict(zip(_PERCENTILES, levels, strict=True)),
            "wild_median": np.median(run.by_area[:, :, WILD].sum(axis=1), axis=1) * per_female,
            "p_no_adults": (total == 0).mean(axis=1),
            "watched_median": np.median(run.watched, axis=1) * per_female,
            "p_none_watched": (run.watched == 0).mean(axis=1),
        }
    ).round(6)


def _median_share(part: np.ndarray, of: np.ndarray) -> float | None:
    """Over the replicates that have any fish to share."""
    return float(np.median(part[of > 0] / of[of > 0])) if of.any() else None


def at_the_end(case: Case, run: Projected) -> dict[str, Any]:
    """The last generation, under the keys of the summary."""
    last = by_generation(case, run._replace(by_area=run.by_area[-1:], watched=run.watched[-1:]))
    row = last.to_dict("records")[0]
    areas = dict(zip(case.watershed.file.areas, run.by_area[-1], strict=True))
    total = run.by_area[-1].sum(axis=(0, 1))
    return {
        "adults_median": row["median"],
        "adults": {key: row[key] for key in ("mean", *_PERCENTILES)},
        "wild_adults_median": row["wild_median"],
        "p_no_adults": row["p_no_adults"],
        "shares": {area: _median_share(f.sum(axis=0), total) for area, f in areas.items()},
        "wild_shares": {area: _median_share(f[WILD], f.sum(axis=0)) for area, f in areas.items()},
        "watched": {"adults_median": row["watched_median"], "p_no_adults": row["p_none_watched"]},
    }


def shares_are_unstable(run: Projected) -> bool:
    """Whether a median share lies at a cliff, so that another seed could move it far."""
    areas, total = run.by_area[-1].sum(axis=1), run.by_area[-1].sum(axis=(0, 1))
    if not total.any():
        return False
    low, high = np.percentile(areas[:, total > 0] / total[total > 0], [45, 55], axis=1)
    return bool((high - low).max() > 0.1)


def by_unit(case: Case, run: Projected) -> pd.DataFrame:
    means = run.mean_by_unit * case.parameters.adults_per_female
    rows = [
        (generation, unit.id, unit.name, fish[WILD], fish[HATCHERY])
        for generation, units in enumerate(means, 1)
        for unit, fish in zip(case.watershed.units.values(), units, strict=True)
    ]
    columns = ["generation", "unit", "name", "wild_mean", "hatchery_mean"]
    return pd.DataFrame(rows, columns=columns).round(6)


def ledger(run: Projected) -> pd.DataFrame:
    order = [*SOURCES, *FATES]
    keys = sorted(run.ledger, key=lambda key: (key[0], order.index(key[1])))
    rows = [(g, "in" if e in SOURCES else "out", e, at, run.ledger[g, e, at]) for g, e, at in keys]
    return pd.DataFrame(rows, columns=["generation", "side", "entry", "place", "fish"])
