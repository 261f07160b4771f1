"""How often the limits of `tags` miss the truth, over many simulated studies.

Going up, the fish come from the agent model at a dam with known rates, and the studies are
written as a table and read back. Going down, the model has no single fish, so their histories are
drawn.
"""

import sys
from pathlib import Path

import numpy as np

from shad_abm.tagging.estimates import Estimate
from shad_abm.tagging.survival import at_the_dam, reaches

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from tagged_fish import arrivals, studies

STUDIES = int(sys.argv[1]) if sys.argv[1:] else 1000
# Fish, passage in 48 hours, eventual passage, and the shares of tags lost and approaches missed.
GOING_UP = [(20, 0.32, 0.62, 0.3, 0.1), (60, 0.75, 0.9, 0.3, 0.1), (150, 0.75, 0.9, 0.6, 0.0)]
# Fish in each group, the dam's survival, and detection.
GOING_DOWN = [(30, 0.95, 0.9), (100, 0.9, 0.7), (1000, 0.96, 0.95)]
_RIVER_SURVIVAL = 0.95
_HISTORIES = np.array([[1, 1, 1], [1, 1, 0], [1, 0, 1], [1, 0, 0]])


def tell(label: str, truth: float, estimates: list[Estimate]) -> None:
    share, _, lower, upper = np.transpose(estimates)
    print(
        f"{label:42} truth {truth:.3f}, mean {share.mean():.3f}; lower limit too high "
        f"{(lower > truth).mean():.1%}, upper too low {(upper < truth).mean():.1%}",
        flush=True,
    )


def survival(rng: np.random.Generator, fish: int, alive: float, seen: float) -> Estimate | None:
    later = _RIVER_SURVIVAL * seen
    chances = alive * np.array([seen * later, seen * (1 - later), (1 - seen) * later])
    counts = rng.multinomial(fish, [*chances, 1 - chances.sum()])
    return reaches(_HISTORIES, counts, 0.95)[0].survival


def main() -> None:
    rng = np.random.default_rng(1)
    print(f"{STUDIES:,} studies each. A one-sided 95% limit may miss 5% of the time.")
    for seed, (fish, in_time, eventual, lost, missed) in enumerate(GOING_UP):
        found = []
        for batch in range(0, STUDIES, 100):
            pool = arrivals(in_time, eventual, 100 * fish, 1000 * seed + batch)
            found += [(s.in_time(), s.eventual()) for s in studies(pool, fish, rng, lost, missed)]
        tell(f"{fish} fish, {lost:.0%} of tags lost: in time", in_time, [f[0] for f in found])
        tell(f"{fish} fish, {lost:.0%} of tags lost: eventual", eventual, [f[1] for f in found])
    for fish, dam, seen in GOING_DOWN:
        alive = (dam * _RIVER_SURVIVAL, _RIVER_SURVIVAL)
        pairs = [[survival(rng, fish, each, seen) for each in alive] for _ in range(STUDIES)]
        tell(f"{fish} fish, {seen:.0%} detected: one release", alive[0], [p[0] for p in pairs])
        paired = [at_the_dam(*pair, None) for pair in pairs]
        tell(f"{fish} fish, {seen:.0%} detected: with a control", dam, paired)


if __name__ == "__main__":
    main()
