"""Fish from the agent model, written down as a telemetry study would record them."""

from pathlib import Path

import numpy as np
import pandas as pd

from shad_abm import ShadModel, Spawner
from shad_abm.tagging.evaluation import Described, evaluate

RIVER, DAM = Path(__file__).parents[1] / "examples" / "made_up_river.toml", "lower_mill"


class Watched(Spawner):
    """It notes each day on which it tries the dam, and whether it passed."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.tries = []
        self.model.tries.append(self.tries)

    def attempt_passage(self, dam):
        passed = super().attempt_passage(dam)
        if dam.id == DAM:
            self.tries.append((self.model.day, passed))
        return passed


def arrivals(in_time, eventual, count, seed):
    """Each fish's first day at the dam, the days on which it tried, and whether it passed.

    The fish have all summer to swim, so that none stops to spawn and the set rates are the truth.
    """
    model = ShadModel(
        RIVER,
        upstream={DAM: in_time},
        hours={DAM: 48},
        eventual_passage={DAM: eventual},
        swim_multiplier=8,
        spawn_start_degree_days=3000,
        spawn_end_degree_days=3200,
        years=1,
        n_agents=count,
        rng=seed,
        spawner_class=Watched,
    )
    model.tries = []
    model.run_model()
    rows = [(t[0][0], t[-1][0] - t[0][0] + 1, t[-1][1]) for t in model.tries if t]
    return pd.DataFrame(rows, columns=["day", "days", "passed"])


def as_study(fish, rng, lost=0.0, missed=0.0):
    """A row for each fish.

    Args:
        lost: The share whose tags fail, at any time in the first four days at the dam.
        missed: The share that the approach station misses.
    """
    count = len(fish)
    approached = pd.Timestamp("2024-12-31") + pd.to_timedelta(fish["day"].to_numpy(), unit="D")
    # The model's step is a day, so the hour within the last day is drawn.
    hours = 24 * (fish["days"].to_numpy() - rng.uniform(0, 0.99, count))
    fails = np.where(rng.random(count) < lost, rng.uniform(0, 96, count), np.inf)
    fate = np.where(fails < hours, "censored", np.where(fish["passed"], "passed", "left"))
    ended = (approached + pd.to_timedelta(np.minimum(hours, fails), unit="h")).round("min")
    seen = rng.random(count) >= missed
    fate = np.where(seen | (fate == "passed"), fate, "never_approached")
    return pd.DataFrame(
        {
            "fish": [f"S{number:03}" for number in range(1, count + 1)],
            "approached": approached.where(seen),
            "passed": ended.where(fate == "passed"),
            "ended": ended.where(seen & (fate != "passed")),
            "fate": fate,
        }
    )


def studies(fish, size, rng, lost, missed, confidence=0.95):
    """Separate studies of so many fish each. They are groups of one table, which is read once."""
    table = as_study(fish, rng, lost, missed).assign(group=np.arange(len(fish)) // size)
    return list(evaluate([table], Described(), 48, confidence).result.by("group").values())
