"""A fit's results, as tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shad_abm.experiment.replicates import Study
from shad_abm.fitting.account import Account
from shad_abm.fitting.draws import Draws
from shad_abm.fitting.hindcast import scores_of
from shad_abm.fitting.tagging import EVENTUAL, PASSAGE, parts_of
from shad_abm.parameters.values import as_written
from shad_abm.questions.fit.inputs import Inputs

_TABLES = ("parameters", "fitted", "forecast", "run", "ages", "timing", "observed", "draws")
_FIGURES = ("counts", "ages", "timing", "priors", "hindcast")
FILES = [f"{name}.csv" for name in (*_TABLES, "hindcast", "hindcast_forecasts")]
FILES += [f"{name}.png" for name in _FIGURES]
STORED_DRAWS = 512
# The data have told of an unknown if its spread is at most this share of its prior's.
NARROWED = 0.75
_LEVELS = {"median": 0.5, "low": 0.025, "high": 0.975}


def _spread(draws: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(_LEVELS, np.quantile(draws, list(_LEVELS.values()), axis=0), strict=True))


@dataclass(frozen=True)
class Results:
    study: Study
    inputs: Inputs
    draws: Draws
    disagreement: np.ndarray  # R-hat, by unknown
    gap: float  # between the agent model and the reduced form
    account: Account
    capacity_from: str
    forecasts: pd.DataFrame | None  # the hindcasts
    fixed: dict[str, float]  # by the user

    @cached_property
    def confounded(self) -> list[str]:
        """Passage at the first counted dam, if nothing tells it from the size of the run."""
        evidence, unknown = self.inputs.evidence, self.draws.values
        if not evidence.dams or np.isfinite(evidence.run).any() or "start_run" not in unknown:
            return []
        first = evidence.barriers[evidence.dams[0]]
        # A study of the dam in any counted year gives the size of the run.
        counted = evidence.years[np.isfinite(evidence.counts[:, 0])]
        studied = {
            dam
            for name in evidence.tagging.means()
            for setting, dam, since in [parts_of(name)]
            if f"{setting}." in (PASSAGE, EVENTUAL) and (since or 0) <= counted.max()
        }
        names = [kind + id_ for id_ in first if id_ not in studied for kind in (PASSAGE, EVENTUAL)]
        return [name for name in names if name in unknown]

    @cached_property
    def parameters(self) -> pd.DataFrame:
        rows = []
        for i, unknown in enumerate(self.draws.problem.unknowns):
            narrowed = self.draws.scores[:, i].std() <= NARROWED
            low, high = unknown.value(np.array([-1.96, 1.96]))
            rows.append(
                {"name": unknown.name, "label": unknown.label}
                | _spread(self.draws.values[unknown.name])
                | {"informed": bool(narrowed) and unknown.name not in self.confounded}
                | {"prior": as_written(unknown.prior), "prior_low": low, "prior_high": high}
                | {"r_hat": self.disagreement[i]}
            )
        columns = ["name", "label", *_LEVELS, "informed", "prior", "prior_low", "prior_high"]
        return pd.DataFrame(rows, columns=[*columns, "r_hat"])

    @cached_property
    def counts(self) -> pd.DataFrame:
        """Fitted and forecast. `passed` is the model's own fish, without any counting error."""
        draws, columns = self.draws, ["dam", "year", *_LEVELS, "passed"]
        tables = [
            pd.DataFrame(
                {"dam": dam, "year": draws.years, **_spread(counts)}
                | {"passed": np.median(passed, axis=0)}
            )
            for dam, counts, passed in zip(
                self.inputs.evidence.dams, draws.counts, draws.passed, strict=True
            )
        ]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)

    @cached_property
    def ages(self) -> pd.DataFrame:
        shares, sample = self.draws.age_shares(), self.draws.density.aged_fish.sum(axis=0)
        spread = _spread(shares)
        return pd.DataFrame(
            {"age": np.arange(1, sample.size + 1), "share": shares.mean(axis=0)}
            | {"low": spread["low"], "high": spread["high"]}
            | {"observed": sample / sample.sum() if sample.any() else np.nan}
        )

    @cached_property
    def timing(self) -> pd.DataFrame:
        """Mean days of passing, in the years that have dates."""
        evidence, rows = self.inputs.evidence, []
        for dam, days, usual in zip(
            evidence.dams, evidence.mean_day.T, self.draws.mean_days(), strict=True
        ):
            for row in np.flatnonzero(np.isfinite(days)):
                rows.append((dam, evidence.years[row], *_spread(usual[:, row]).values(), days[row]))
        return pd.DataFrame(rows, columns=["dam", "year", *_LEVELS, "observed"])

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        draws, evidence, counts = self.draws, self.inputs.evidence, self.counts
        fitted = counts["year"] <= evidence.years[-1]
        run = pd.DataFrame({"year": draws.years, **_spread(draws.past.run.sum(axis=2))})
        every = -(-len(draws.scores) // STORED_DRAWS)
        tables = {
            "parameters": self.parameters,
            "fitted": counts[fitted].reset_index(drop=True),
            "forecast": counts[~fitted].reset_index(drop=True),
            "run": run,
            "ages": self.ages,
            "timing": self.timing,
            "observed": self.inputs.counts,
            "draws": pd.DataFrame({name: v[::every] for name, v in draws.values.items()}),
        }
        if self.forecasts is not None:
            tables |= {"hindcast": scores_of(self.forecasts), "hindcast_forecasts": self.forecasts}
        return tables
