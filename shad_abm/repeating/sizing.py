"""How far two sets of figures are apart, and whether that is only rounding."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# Processors differ in about the sixteenth digit of a sum or a logarithm, and a long run adds such
# differences up. No summary or report shows a ninth digit.
ROUNDING = 1e-9


class Gap(NamedTuple):
    """One figure that came out otherwise."""

    file: str
    place: str
    recorded: float
    repeated: float

    @property
    def scale(self) -> float:
        """At least 1, since a figure that should be 0 may come out as 1e-13."""
        return max(abs(self.recorded), abs(self.repeated), 1)

    @property
    def size(self) -> float:
        return min(abs(self.recorded - self.repeated) / self.scale, 2)  # It can overflow.

    @property
    def is_real(self) -> bool:
        return self.size > ROUNDING


@dataclass
class Differences:
    """What a repeated result does not share with the recorded one.

    Attributes:
        files: Those in which any figure differs.
        reshaped: Those that lack a figure, or have other rows, values or quoted numbers.
        unmeasured: What is known by its hash alone to differ.
        reworded: The files whose words differ.
    """

    largest: Gap | None = None
    files: list[str] = field(default_factory=list)
    reshaped: list[str] = field(default_factory=list)
    unmeasured: list[str] = field(default_factory=list)
    reworded: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.files, *self.reshaped, *self.unmeasured]))

    @property
    def beyond_rounding(self) -> bool:
        return bool(self.reshaped) or (self.largest is not None and self.largest.is_real)

    def add(self, file: str, place: str, recorded: float, repeated: float | None) -> None:
        """Compare one figure. A later release may give a figure where there was none."""
        if recorded == repeated or recorded != recorded:
            return
        if repeated is None or not (math.isfinite(recorded) and math.isfinite(repeated)):
            self.reshaped += [file] * (file not in self.reshaped)
            return
        gap = Gap(file, place, recorded, repeated)
        self.files += [file] * (file not in self.files)
        if self.largest is None or gap.size > self.largest.size:
            self.largest = gap

    def add_all(
        self, file: str, recorded: Mapping[str, float], repeated: Mapping[str, float]
    ) -> None:
        for place, figure in recorded.items():
            self.add(file, place, figure, repeated.get(place))
