"""What a fit estimates, and what is believed of each before the data are seen."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.tagging import EVENTUAL, OF_A_DAM, parts_of
from shad_abm.fitting.tagging import PASSAGE as PASSAGE
from shad_abm.parameters.declare import check_bounds, declaration
from shad_abm.parameters.values import (
    LEVELS,
    Distribution,
    mean_of,
    quantiles,
    uncertain,
    whole_number,
)
from shad_abm.river.river import River
from shad_abm.scenario.layers import places_by_id
from shad_abm.scenario.settings import Settings

SCORES = special.ndtri(LEVELS)
# These describe the counts, and are no parameters of the model.
OF_COUNTING = ("count_sd", "count_drift_sd")
LABELS = {
    "start_run": "Run at the mouth in the first year",
    "productivity_multiplier": "Productivity, as a multiple of the river's",
    "habitat_multiplier": "Habitat, as a multiple of the river's",
    "unreached_habitat_multiplier": "Unreached habitat, as a multiple of the river's",
    "habitat_drift_sd": "Yearly drift of habitat",
    "swim_multiplier": "Urge to swim, as a multiple of the paper's",
    "recruitment_sd": "Yearly spread of recruitment",
    "recruitment_autocorrelation": "Persistence of recruitment",
    "maturity_shift_years": "Shift in the age of maturing, years",
    "postspawn_survival": "Survival of spawning",
    "arrival_shift_c": "Shift in the temperature of arrival, °C",
    "count_sd": "Error of one year's count",
    "count_drift_sd": "Lasting error of the counts",
}
_AT_A_DAM = {
    "upstream": "Passage at {}",
    "eventual_passage": "Eventual passage at {}",
    "on_time": "Share on time among fish that pass {}",
    "downstream": "Survival going down at {}",
    "juvenile_downstream": "Survival of juveniles going down at {}",
}
_OF_COUNTING_BOUNDS = (0.0, 100.0)
CAPACITY_FROM = ("counts", "habitat")
# Tagged shad swam 22 km of the Merrimack in a median of 41.5 hours (Sprankle 2005). Ours take
# about 4 days at the paper's urge to swim, and 2 days at four times that.
_TAGGED_SWIM = 4.0
# A full river loses more in a bad year than it gains in a good one, so it needs more than just
# enough room. On the series in docs/validation.md, 1 gave forecasts too low and 2 too high.
_HEADROOM = 1.5


class Unknown:
    """A sampler moves its *score*, which is standard normal under the prior."""

    def __init__(self, name: str, label: str, prior: Distribution) -> None:
        self.name, self.label, self.prior = name, label, prior
        self._values = quantiles(prior)

    def value(self, score: np.ndarray) -> np.ndarray:
        return np.interp(score, SCORES, self._values)

    def score(self, value: np.ndarray) -> np.ndarray:
        """Infinite for a value that the prior does not allow."""
        return np.interp(value, self._values, SCORES, -np.inf, np.inf)

    def log_stretch(self, score: np.ndarray) -> np.ndarray:
        """The log of d(log value) / d(score)."""
        rows = np.clip(np.searchsorted(SCORES, score) - 1, 0, self._slopes.size - 1)
        return np.log(self._slopes[rows] / self.value(score))

    @cached_property
    def _slopes(self) -> np.ndarray:
        return np.diff(self._values) / np.diff(SCORES)


def label_of(name: str, river: River) -> str:
    if name.startswith(OF_A_DAM):
        setting, dam, since = parts_of(name)
        return _AT_A_DAM[setting].format(river.barriers[dam].name) + f" from {since}" * bool(since)
    return LABELS[name]


def inside(label: str) -> str:
    """A label as part of a sentence."""
    return label[0].lower() + label[1:].partition(",")[0]


def usual_priors(
    river: River, settings: Settings, evidence: Evidence, from_counts: bool
) -> dict[str, Distribution | float]:
    """Wide, and centred on the settings. Those that the counts centre come later.

    Args:
        from_counts: Whether the counts set capacity. If not, the priors are release 0.2.0's.
    """
    priors: dict[str, Distribution | float] = {}
    counted = [id_ for ids in evidence.barriers.values() for id_ in ids]
    for dam in (dam for dam in counted if EVENTUAL + dam not in evidence.tagging.priors):
        priors[PASSAGE + dam] = passage_prior(settings.value_at("upstream", river.barriers[dam]))
    priors |= evidence.tagging.priors
    if evidence.has_numbers:
        priors["productivity_multiplier"] = _about(settings.productivity_multiplier, 1.0)
        priors["habitat_multiplier"] = _about(settings.habitat_multiplier, 1.5)
    if evidence.has_numbers and from_counts:
        priors["habitat_drift_sd"] = _about(settings.habitat_drift_sd or 0.25, 0.5)
    if evidence.dams:
        unsaid = from_counts and settings.swim_multiplier == 1
        priors["swim_multiplier"] = _about(
            _TAGGED_SWIM if unsaid else settings.swim_multiplier, 1.0
        )
    priors["recruitment_sd"] = _about(settings.recruitment_sd or 0.5, 0.5)
    kept = settings.recruitment_autocorrelation
    priors["recruitment_autocorrelation"] = _peaked_at(kept if kept > 0 else 0.5)
    if evidence.has_ages:
        priors["maturity_shift_years"] = Distribution("normal", (settings.maturity_shift_years, 1))
        if (survival := mean_of(settings.postspawn_survival)) > 0:
            priors["postspawn_survival"] = _peaked_at(survival)
    if evidence.has_dates:
        priors["arrival_shift_c"] = Distribution("normal", (settings.arrival_shift_c, 3))
    if evidence.dams:
        priors |= {"count_sd": _about(0.2, 0.7), "count_drift_sd": _about(0.2, 0.8)}
    return priors


def start_prior(fish: float) -> Distribution:
    return Distribution("lognormal", (float(f"{min(max(fish, 1.0), 1e9):.2g}"), 1.5))


def habitat_prior(just_enough: float) -> Distribution:
    """From the multiplier that would just keep up the last runs if every year were a usual one."""
    return Distribution("lognormal", (float(f"{_HEADROOM * just_enough:.2g}"), 1.0))


def unreached_prior(settings: Settings) -> Distribution | float:
    """Counts say nothing of this habitat, so it is as the river file has it."""
    said = settings.unreached_habitat_multiplier if settings.unreached_units else None
    return _about(settings.habitat_multiplier if said is None else said, 1.0)


def _about(median: float, sd: float) -> Distribution | float:
    return Distribution("lognormal", (median, sd)) if median > 0 else 0.0


def _peaked_at(share: float) -> Distribution:
    return Distribution("beta", (round(1 + 3 * share, 2), round(4 - 3 * share, 2)))


def passage_prior(given: float | Distribution) -> Distribution:
    if isinstance(given, Distribution):
        return given
    # Perfect passage is what a river has when nobody has said, so it is no belief.
    return Distribution("uniform", (0.0, 1.0)) if given == 1 else _peaked_at(given)


def own_priors(given: Mapping[str, Any], river: River) -> dict[str, Distribution | float]:
    """A user's priors and fixed values, checked, with dams under their ids."""
    priors: dict[str, Distribution | float] = {}
    for key, value in given.items():
        head, _, place = str(key).partition(".")
        place, at, since = place.partition("@")
        name = match("unknown", head, [*_AT_A_DAM, *LABELS], "docs/fitting.md lists them.")
        if name == "upstream" and not place and isinstance(value, Mapping):
            priors |= own_priors({PASSAGE + str(dam): v for dam, v in value.items()}, river)
            continue
        with located(key):
            if (name in _AT_A_DAM) != bool(place) or place == "all":
                raise InputError("a dam's rate, and nothing else, names one dam: upstream.DAM.")
            prior = uncertain(value)
            declared = (
                None
                if name in OF_COUNTING
                else declaration(Settings, "upstream" if place else name)
            )
            check_bounds(prior, declared.bounds if declared else _OF_COUNTING_BOUNDS)
            if place:
                (dam,) = places_by_id("upstream", {place: prior}, river)
                name = f"{name}.{dam}{at and f'@{whole_number(since)}'}"
            if name in priors:
                raise InputError("is given twice. Keep one.")
            table = quantiles(prior)
            if table[0] == table[-1]:
                prior = float(table[0])
            elif (np.diff(table) == 0).mean() > 0.1:
                raise InputError(f"{prior} has too few values. Give a lognormal, say.")
            if name in ("start_run", "count_sd", "productivity_multiplier") and table[0] <= 0:
                raise InputError("must be above 0. Raise it.")
            priors[name] = prior
    return priors
