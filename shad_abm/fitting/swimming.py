"""How far and how fast tagged fish swam from their release to a dam, beside the model's fish."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from shad_abm.fitting.tagging import Swim
from shad_abm.model import ShadModel
from shad_abm.river.river import River
from shad_abm.scenario.layers import overlay
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.settings import Settings

MULTIPLIERS = np.geomspace(0.0625, 256, 13)
_AGENTS = 600
_FEWEST_AGENTS = 5
# A few tagged fish, in one season and fresh from being handled, are not the run. However many they
# are, their median time is taken to be uncertain by this much, on a log scale.
_LEAST_SD = 0.35
_MOST_FISH = 30


class Journey(NamedTuple):
    from_km: float
    to_km: float
    released: int
    reached: int
    hours: np.ndarray  # of those that were timed


def travel(river: River, settings: Settings, multiplier: float, *kms: float) -> np.ndarray:
    """The day on which each of the model's fish reaches each km of an open river, or NaN."""
    open_river = overlay(with_values(settings, {"changes": ()}), {"remove": "all"}, river)
    brief = {"years": 1, "n_agents": _AGENTS, "start_run": 1e4, "swim_multiplier": multiplier}
    model = ShadModel(river, scenario=with_values(open_river, brief), rng=0, track=True)
    model.run_model()
    tracks = model.table("tracks")
    entry_km = river.graph.nodes[river.graph.graph["entry"]]["km"]
    morning = tracks.groupby("agent")["km"].shift(fill_value=entry_km)
    days = []
    for km in kms:
        there = tracks["km"] >= km
        # It swims evenly through the day.
        part = ((km - morning) / (tracks["km"] - morning).clip(lower=1)).clip(0, 1)
        first = (tracks["day"] + part)[there].groupby(tracks["agent"]).first()
        days.append(first.reindex(range(_AGENTS)).to_numpy())
    return np.array(days)


def swim_of(river: River, settings: Settings, journey: Journey, year: int | None) -> Swim:
    """Tagging makes many shad give up, so the share that came is only a floor for the model's."""
    logs = np.log(journey.hours.clip(min=0.1))
    share, fish = journey.reached / journey.released, min(journey.released, _MOST_FISH)
    found, own = [], min(share, 0.999)
    for multiplier in MULTIPLIERS[::-1]:
        start, end = travel(river, settings, multiplier, journey.from_km, journey.to_km)
        days = (end - start)[np.isfinite(end)]
        # With a feeble urge only the keenest fish get as far as the release, and most of those go
        # on. That must not pass for a run that swims well, so the share never rises again.
        own = min(own, (days.size + 0.5) / (np.isfinite(start).sum() + 1))
        if days.size < _FEWEST_AGENTS:
            own, days = min(own, 1 / _AGENTS), np.array([365.0])
        fit = fish * (xlogy(share, own) + (1 - share) * np.log1p(-own))
        if logs.size:
            variance = _LEAST_SD**2 + np.pi / 2 * (logs.var() if logs.size > 2 else 1) / logs.size
            apart = np.median(logs) - np.log(24 * max(np.median(days), 0.01))
            fit -= apart**2 / variance / 2
        found.append(fit)
    return Swim(year, MULTIPLIERS, np.array(found[::-1]) - max(found))
