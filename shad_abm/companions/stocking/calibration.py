"""Fitting alpha and beta to a growth rate and a target, and the sensitivities of Table 2."""

import math

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.companions.stocking import ricker
from shad_abm.companions.stocking.parameters import Parameters

_PAPERS = Parameters()
_STEP = 0.01
# The rows of Table 2, with the paper's symbols.
VARIED = {
    "alpha": "alpha",
    "beta": "beta",
    "hatch_share": "h",
    "fecundity_slope": "m",
    "fecundity_intercept": "b",
    "marine_mortality": "M",
    "postspawn_survival": "Ss",
}


def calibrated(p: Parameters) -> tuple[Parameters, list[str]]:
    """`p` with alpha and beta solved where it asks for that, and the names of those solved.

    The paper fits curves to trial runs. Both have exact solutions, which are used here.
    """
    solved: dict[str, float] = {}
    if p.growth_rate is not None:
        log_alpha = ricker.log_alpha_for(ricker.lifetime(p), p.growth_rate)
        if log_alpha > 0:
            raise InputError(
                naming(
                    "{growth_rate}: this life history cannot grow at {} a year, even if every "
                    "larva lives.",
                    f"{p.growth_rate:g}",
                ),
                remedy="Give a lower rate.",
            )
        solved["alpha"] = math.exp(log_alpha)
        if p.alpha != _PAPERS.alpha and not math.isclose(p.alpha, solved["alpha"]):
            raise InputError(naming("{growth_rate} decides alpha, so give only one of the two."))
    if (p.growth_rate is not None or p.target is not None) and p.beta == _PAPERS.beta:
        # The unstocked plateau is in proportion to 1 / beta.
        at_one = ricker.plateau(p.model_copy(update=solved | {"beta": 1.0, "larvae": 0.0}))
        if at_one == 0:
            raise InputError(
                "target: without stocking this run does not grow, so it levels off at no target.",
                remedy=naming("Give a {growth_rate} as well, or raise alpha."),
            )
        solved["beta"] = at_one / p.goal
    return p.model_copy(update=solved), list(solved)


def sensitivities(p: Parameters) -> pd.DataFrame:
    """Percent change for 1% more of each parameter. The level that counts as half stays put."""

    def outputs(each: Parameters) -> np.ndarray:
        return np.array([ricker.plateau(each), ricker.years_to_half(each, p.start, p.larvae)])

    base, rows = outputs(p), []
    for name, symbol in VARIED.items():
        value = getattr(p, name)
        raised = outputs(p.model_copy(update={name: value * (1 + _STEP)}))
        change = np.divide(raised - base, base * _STEP, out=np.full(2, np.nan), where=base > 0)
        rows.append((name, symbol, value, *change))
    return pd.DataFrame(rows, columns=["parameter", "symbol", "value", "plateau", "years_to_half"])
