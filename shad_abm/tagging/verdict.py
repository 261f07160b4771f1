"""Whether a study shows that a standard is met, by a rule that a licence may set."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shad_abm.tagging.estimates import Estimate, mean_of

MET, NOT_MET, UNDECIDED = "met", "not_met", "undecided"
LIMITS, ESTIMATE = "limits", "estimate"
_ROUNDING = 1e-10


class Judged(NamedTuple):
    verdict: str
    estimate: Estimate  # what was set against the standard
    of_estimate: str  # the verdict of the point estimate alone
    imprecise: bool = False
    too_few_years: bool = False


@dataclass(frozen=True)
class Rule:
    """A standard, and how a study is held to it.

    Attributes:
        by: With LIMITS, the lower limit must reach the standard for it to be met, and the upper
            must fall short for it to be not met. With ESTIMATE, the point estimate decides.
        max_se: A study with a larger standard error decides nothing. It holds for each year.
        years: How many years' estimates are averaged, if they are.
    """

    standard: float
    by: str = LIMITS
    confidence: float = 0.95
    max_se: float | None = None
    years: int | None = None

    def reached_by(self, share: Any) -> Any:
        return share >= self.standard - _ROUNDING

    def is_precise(self, se: Any) -> Any:
        return se <= (np.inf if self.max_se is None else self.max_se + _ROUNDING)

    def decides(self, share: Any, se: Any, lower: Any, upper: Any) -> tuple[Any, Any]:
        """Whether it is met, and whether it is not met, for one study or for arrays of them."""
        low, high = (lower, upper) if self.by == LIMITS else (share, share)
        precise = self.is_precise(se)
        return precise & self.reached_by(low), precise & np.logical_not(self.reached_by(high))

    def judge(self, estimates: Sequence[Estimate]) -> Judged:
        """One estimate, or one for each of the years that are averaged."""
        whole = mean_of(estimates)
        worst_se = max(each.se for each in estimates)
        met, not_met = self.decides(*whole._replace(se=worst_se))
        too_few = len(estimates) < (self.years or 1)
        verdict = UNDECIDED if too_few else MET if met else NOT_MET if not_met else UNDECIDED
        plain = MET if self.reached_by(whole.share) else NOT_MET
        return Judged(verdict, whole, plain, not self.is_precise(worst_se), too_few)
