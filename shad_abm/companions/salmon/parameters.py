"""The salmon model's parameters. What belongs to one place is in the watershed file."""

from typing import Any, ClassVar

from shad_abm.common.phrases import Command, Phrase
from shad_abm.companions.salmon.stocking import MOST_GENERATIONS, MOST_SMOLTS, Stocking
from shad_abm.parameters.declare import ALL, SHARE, ByPlace, Declared, Names, Number, Whole, declare

BY_DAM = ("upstream", "downstream", "impoundment_mortality", "latent_mortality")
BY_SIDE_ROUTE = ("upstream_share", "downstream_share")
BY_UNIT = ("river_mortality_per_km", "smolt_cap")
MULTIPLIERS = ("egg_to_smolt_multiplier", "marine_multiplier")
INCREASED_SURVIVAL = dict(zip(MULTIPLIERS, (2.2, 1.8), strict=True))  # section 3.18.3.2
_FEMALES, _EGGS, _SURVIVAL = (0, 1e7), (1, 1e5), (1e-6, 1)


def _from(
    section: str, default: Any, description: str, bounds: Any, unit: str = "", label: str = ""
) -> Any:
    source = f"Nieland & Sheehan (2020), section {section}"
    return declare(default, description, unit=unit, bounds=bounds, source=source, label=label)


def _in_place(
    description: str, bounds: tuple[float, float] = SHARE, unit: str = "", label: str = ""
) -> Any:
    description += "; where not given, the watershed's"
    return declare(
        {}, description, unit=unit, bounds=bounds, source="the watershed file", label=label
    )


class Parameters(Declared):
    """Females are those that spend two winters at sea."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = Phrase("{} lists them all.", Command("parameters", "salmon"))

    generations: Whole = _from("2", 15, "Generations of five years", (2, MOST_GENERATIONS))
    upstream: ByPlace = _in_place(
        "Share of adults that passes a dam, by dam", label="upstream passage"
    )
    downstream: ByPlace = _in_place(
        "Survival of smolts through a dam, by dam", label="downstream survival of smolts"
    )
    impoundment_mortality: ByPlace = _in_place("Share of smolts that dies in the pool, by dam")
    latent_mortality: ByPlace = _from(
        "3.10", {ALL: 0.06}, "Share that dies at sea for each dam passed, summed; by dam", SHARE
    )
    remove: Names = declare((), "Dams that are taken out, or `all`", source="the scenario")
    upstream_share: ByPlace = _from(
        "3.15.2", {ALL: 0.0}, "Share of adults that goes up a side route, by its dam", SHARE
    )
    downstream_share: ByPlace = _in_place("Share of smolts that takes a side route, by its dam")
    river_mortality_per_km: ByPlace = _in_place("Share of smolts that dies in a km, by unit")
    smolt_cap: ByPlace = _in_place("Most wild smolts, by unit", (0, MOST_SMOLTS), "smolts")
    flow_spread: Number = _from(
        "3.9.1", 0.1695, "Most by which a dam's flow quantile differs from the river's", SHARE
    )

    stocking: Stocking = declare(
        "baseline",
        "A stocking plan of the watershed, `none`, or smolts by unit and generation",
        source="the watershed file",
    )
    broodstock: Whole = _from(
        "3.17", 150, "Females taken in each generation that is stocked", _FEMALES, "females"
    )
    start_wild_females: Whole = _from("3.2", 31, "Wild spawners at the start", _FEMALES, "females")
    start_hatchery_females: Whole = _from(
        "3.2", 306, "Hatchery spawners at the start", _FEMALES, "females"
    )

    eggs_mean: Number = _from("3.3", 8304.0, "Eggs of a female: normal mean", _EGGS, "eggs")
    eggs_sd: Number = _from("3.3", 821.0, "Eggs of a female: SD", (0, 1e5), "eggs")
    eggs_least: Number = _from("3.3", 4000.0, "Eggs of a female: fewest", _EGGS, "eggs")
    eggs_most: Number = _from("3.3", 12000.0, "Eggs of a female: most", _EGGS, "eggs")
    egg_to_smolt_mean: Number = _from("3.4", 0.0133, "Egg-to-smolt survival: mean", _SURVIVAL)
    egg_to_smolt_sd: Number = _from("3.4", 0.0086, "Egg-to-smolt survival: lognormal SD", SHARE)
    egg_to_smolt_most: Number = _from("3.4", 0.23, "Egg-to-smolt survival: highest", _SURVIVAL)
    egg_to_smolt_multiplier: Number = _from(
        "3.18.2",
        1.0,
        "Factor on mean egg-to-smolt survival; its SD stays",
        (0.01, 100),
        label="egg-to-smolt survival times",
    )
    marine_wild_mean: Number = _from("3.13.2", 0.008, "Wild survival at sea: mean", _SURVIVAL)
    marine_wild_sd: Number = _from("3.13.2", 0.0057, "Wild survival at sea: lognormal SD", SHARE)
    marine_hatchery_mean: Number = _from(
        "3.13.1", 0.0021, "Hatchery survival at sea: mean", _SURVIVAL
    )
    marine_hatchery_sd: Number = _from(
        "3.13.1", 0.0015, "Hatchery survival at sea: lognormal SD", SHARE
    )
    marine_most: Number = _from("3.13", 0.25, "Survival at sea: highest", _SURVIVAL)
    marine_multiplier: Number = _from(
        "3.18.2",
        1.0,
        "Factor on both means of survival at sea; their SDs stay",
        (0.01, 100),
        label="survival at sea times",
    )

    hatchery_discount: bool = declare(
        False,
        "Divide hatchery post-smolts by a random discount, then give them wild survival at sea",
        source="Nieland & Sheehan (2020), section 3.11",
    )
    discount_scale: Number = _from("3.11", 1.4271, "Discount above 1: its scale", (0.01, 100))
    discount_shape: Number = _from("3.11", 1.9922, "Discount: log-logistic shape", (0.1, 20))
    discount_most: Number = _from("3.11", 12.0, "Discount: highest", (1, 100))
    female_share: Number = _from("3.12", 0.5, "Share of post-smolts that is female", SHARE)
    adults_per_female: Number = _from(
        "3.19", 2.45, "Adults of both sexes and all ages for each female", (1, 100), "adults"
    )
