"""What shad carry between sea and river, after Zydlewski et al. (2021), equations 14-18.

The main model and the coast model share this. Masses are wet, and keep the unit that they come in.
"""

from typing import NamedTuple

import numpy as np

from shad_abm.parameters.declare import SHARE, Declared, Number, declare

_TABLE_2 = "Zydlewski et al. 2021, Table 2"
_HASKELL = "Haskell 2018, as given by Zydlewski et al. 2021"
SUBSTANCES = ("biomass", "nitrogen", "phosphorus")


class Flows(NamedTuple):
    """Of one substance: `carried_in` = `kept` + `harvested` + `out_in_adults`.

    Juveniles are built of the river's own food, so `out_in_juveniles` is no part of that sum.
    """

    carried_in: np.ndarray
    kept: np.ndarray
    harvested: np.ndarray
    out_in_adults: np.ndarray
    out_in_juveniles: np.ndarray


def _share(default: float, description: str, source: str) -> Number:
    return declare(default, description, bounds=SHARE, source=source)


class Nutrients(Declared):
    """None of these changes the number of fish."""

    mass_loss_female: Number = _share(
        0.456, "Share of her mass that a surviving female leaves in the river", _TABLE_2
    )
    mass_loss_male: Number = _share(
        0.3584, "Share of his mass that a surviving male leaves in the river", _TABLE_2
    )
    juvenile_mass_g: Number = declare(
        3.36, "Mass of a juvenile as it leaves", unit="g", bounds=(0, 10_000), source=_TABLE_2
    )
    # The paper prints the adults' two as 2.950 and 0.670 g/g. They are percentages.
    adult_nitrogen: Number = _share(0.0295, "Nitrogen's share of an adult's mass", _HASKELL)
    adult_phosphorus: Number = _share(0.0067, "Phosphorus's share of an adult's mass", _HASKELL)
    juvenile_nitrogen: Number = _share(0.02803, "Nitrogen's share of a juvenile's mass", _HASKELL)
    juvenile_phosphorus: Number = _share(
        0.00887, "Phosphorus's share of a juvenile's mass", _HASKELL
    )


def biomass_flows(
    nutrients: Nutrients,
    *,
    arriving: np.ndarray,
    surviving_females: np.ndarray,
    surviving_males: np.ndarray,
    juveniles: np.ndarray,
    harvested: np.ndarray | float = 0.0,
    grams_per_unit: float = 1.0,
) -> Flows:
    """Divide the run's mass between the river, the fishery and the sea. Arrays broadcast.

    The river keeps the whole of a fish that dies in it, and what a survivor spawns and burns.

    Args:
        arriving: Grams of adults that enter the river.
        surviving_females, surviving_males: Grams, as they arrived, of those that regain the sea.
        juveniles: The number that reach the sea.
        harvested: Grams, as they arrived, of those that people take from the river.
        grams_per_unit: The unit of the result: 1e3 for kg, 1e6 for tonnes.
    """
    leaving = surviving_females * (1 - nutrients.mass_loss_female)
    leaving = leaving + surviving_males * (1 - nutrients.mass_loss_male)
    kept = np.maximum(arriving - harvested - leaving, 0.0)  # Rounding must not take it below 0.
    grams = (arriving, kept, harvested, leaving, juveniles * nutrients.juvenile_mass_g)
    return Flows(*(mass / grams_per_unit for mass in np.broadcast_arrays(*grams)))


def by_substance(nutrients: Nutrients, biomass: Flows) -> dict[str, Flows]:
    """The flows of each of SUBSTANCES. All of an adult's tissues are taken to be alike."""

    def content(of_adults: float, of_juveniles: float) -> Flows:
        *adults, juveniles = biomass
        return Flows._make([*(mass * of_adults for mass in adults), juveniles * of_juveniles])

    return {
        "biomass": biomass,
        "nitrogen": content(nutrients.adult_nitrogen, nutrients.juvenile_nitrogen),
        "phosphorus": content(nutrients.adult_phosphorus, nutrients.juvenile_phosphorus),
    }
