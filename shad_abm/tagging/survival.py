"""Survival between stations that miss some fish: the Cormack-Jolly-Seber model.

With a survival for each reach and a detection for each station, the likelihood is a product of two
binomials for each station. Its maximum therefore has a closed form, even when fish are released at
several stations or removed on the way. The estimates are not held below 1, which would bias them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from shad_abm.tagging.estimates import Estimate, Tally, combined

MISSED, SEEN, REMOVED = 0, 1, 2


class Reach(NamedTuple):
    """From one station to the next. What the fish cannot show is None."""

    fish: int  # known to have set out
    survival: Estimate | None
    detection: Estimate | None  # at its lower end
    seen_again: Estimate | None  # For the last reach, this is survival times detection.


def reaches(histories: np.ndarray, fish: np.ndarray, confidence: float) -> list[Reach]:
    """Every reach, with the last, whose survival cannot be told from its detection.

    Args:
        histories: A row for each history and a column for each station, holding MISSED, SEEN or
            REMOVED. A fish is released where it is first seen.
        fish: How many have each history.
    """
    seen = histories != MISSED
    earlier = np.cumsum(seen, axis=1) - seen > 0
    later = np.cumsum(seen[:, ::-1], axis=1)[:, ::-1] - seen > 0
    set_out = histories == SEEN

    def share(some: np.ndarray, of: np.ndarray) -> Estimate | None:
        total = fish @ of
        return Tally.of(fish @ (some & of), total).estimate(confidence) if total else None

    stations = range(seen.shape[1])
    again = [share(later[:, j], set_out[:, j]) for j in stations]
    here = [share(seen[:, j], earlier[:, j] & (seen | later)[:, j]) for j in stations]
    found = []
    for j in stations[:-1]:
        start, caught, onward = again[j], here[j + 1], again[j + 1]
        survival = detection = None
        if start and caught and onward and onward.share > 0:
            survival = combined(_survival, [start, caught, onward])
            detection = combined(_detection, [caught, onward])
        elif start and start.share == 0 and j < stations[-2]:
            # No fish was ever seen again. Dead receivers would look the same, so it proves nothing.
            survival = start._replace(upper_limit=1.0)
        found.append(Reach(int(fish @ set_out[:, j]), survival, detection, start))
    return found


def _survival(shares: Sequence[Any]) -> Any:
    start, caught, onward = shares
    return start * (caught + (1 - caught) / onward)


def _detection(shares: Sequence[Any]) -> Any:
    caught, onward = shares
    return caught / (caught + (1 - caught) / onward)


def at_the_dam(treated: Estimate, control: Estimate | None, dead: Estimate | None) -> Estimate:
    """Survival of the dam alone.

    Args:
        control: Survival of fish that were released below the dam, over the same river.
        dead: The share of dead fish that drift to the stations, and so pass for living.
    """
    parts = [treated, control or Estimate(1, 0, 1, 1), dead or Estimate(0, 0, 0, 0)]
    found = combined(lambda s: (s[0] / s[1] - s[2]) / (1 - s[2]), parts)
    return found._replace(share=max(found.share, 0.0))
