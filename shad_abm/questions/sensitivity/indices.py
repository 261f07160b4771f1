"""Sobol and Morris indices, through SALib."""

from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.extras import optional
from shad_abm.experiment.design import Space
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Case, Runner, outcome, stacked

_FEWEST_BLOCKS = 8
_COLUMNS = {
    "sobol": {
        "total": "ST",
        "total_margin": "ST_conf",
        "first_order": "S1",
        "first_order_margin": "S1_conf",
    },
    "morris": {
        "mu_star": "mu_star",
        "mu_star_margin": "mu_star_conf",
        "mu": "mu",
        "sigma": "sigma",
    },
}


class Plan:
    """The runs that a method needs, in blocks that differ by one input at a time."""

    def __init__(self, method: str, space: Space, most_runs: int, seed: int) -> None:
        labels = [axis.label for axis in space.axes]
        self._method, self._seed = method, seed % 2**31 + 1  # SALib takes 0 for no seed.
        self._problem = {"num_vars": len(labels), "names": labels, "bounds": [[0, 1]] * len(labels)}
        block = len(labels) + (2 if method == "sobol" else 1)
        if most_runs < block * _FEWEST_BLOCKS:
            raise InputError(f"runs: so many inputs need at least {block * _FEWEST_BLOCKS}.")
        sample = optional(f"SALib.sample.{method}", "analysis").sample
        if method == "sobol":
            blocks = 2 ** int(np.log2(most_runs // block))
            self._levels = sample(self._problem, blocks, calc_second_order=False, seed=self._seed)
        else:
            self._levels = sample(self._problem, most_runs // block, seed=self._seed)
        # The runs of a block share their luck, or it would pass for an effect of every input.
        self.cases = [
            Case(
                space.point([axis.at(x) for axis, x in zip(space.axes, row, strict=True)]),
                range(i // block, i // block + 1),
            )
            for i, row in enumerate(self._levels)
        ]

    def indices(
        self, runner: Runner, study: Study, unit: str
    ) -> tuple[dict[str, pd.DataFrame], list[str]]:
        """A table for the run and one for the unit, largest first, and what to say of them."""
        rows = runner.rows(study, outcome, self.cases)
        responses = {
            "run": stacked(rows, "spawners"),
            f"unit_{unit}": stacked(rows, f"unit_{unit}"),
        }
        flat = [name for name, values in responses.items() if np.ptp(values) == 0]
        found = {
            name: self._table(values) for name, values in responses.items() if name not in flat
        }
        return found, [f"The response `{name}` does not vary." for name in flat]

    def _table(self, response: np.ndarray) -> pd.DataFrame:
        analyze = optional(f"SALib.analyze.{self._method}", "analysis").analyze
        found: Any
        if self._method == "sobol":
            found = analyze(self._problem, response, calc_second_order=False, seed=self._seed)
        else:
            found = analyze(self._problem, self._levels, response, seed=self._seed)
        columns = {
            ours: np.asarray(found[theirs]) for ours, theirs in _COLUMNS[self._method].items()
        }
        table = pd.DataFrame({"input": self._problem["names"], **columns})
        return table.sort_values(table.columns[1], ascending=False, ignore_index=True)
