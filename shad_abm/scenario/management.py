"""The parameters of management, declared, and the value that each takes at one dam."""

from typing import Any, ClassVar, Literal

from shad_abm.common.phrases import Command, Phrase
from shad_abm.lifecycle.life_history import OURS, PAPER, STOCKING_PAPER
from shad_abm.parameters.declare import (
    ALL,
    SHARE,
    ByPlace,
    Names,
    Number,
    Uncertain,
    Whole,
    declare,
)
from shad_abm.parameters.values import Distribution
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import (
    BY_FLOW,
    FISHWAY_BY_DAM,
    FISHWAYS_IN_WORDS,
    OF_A_DAMS_FLOW,
    Fishways,
)
from shad_abm.works.dates import NONE
from shad_abm.works.parameters import AS_ADULTS, WORKS_BY_DAM, WORKS_IN_WORDS, DamWorks
from shad_abm.works.turbines import NO_TURBINES

MOST_YEARS = 1_000
GOING_UP = ("upstream", "hours")
GOING_DOWN = ("downstream", "juvenile_downstream")
RATES = (*GOING_UP, "upstream_mortality", *GOING_DOWN, "indirect_mortality", "latent_mortality")
BY_DAM = (*RATES, *FISHWAY_BY_DAM, *WORKS_BY_DAM)
BY_CHANNEL = ("upstream_share", "downstream_share")
BY_UNIT = ("stocked_larvae", "added_habitat")
BY_DESIGN = ("turbine_designs",)
BY_PLACE = (*BY_DAM, *BY_CHANNEL, *BY_UNIT, *BY_DESIGN)
IN_WORDS = (*FISHWAYS_IN_WORDS, *WORKS_IN_WORDS)  # Their values are text.
BY_WORKS = "works"  # The value of downstream survival at a dam whose works decide it.
RAISING = {"low_eventual_passage": "raised"}  # for whatever varies upstream passage
HOW_TO_LIST = Phrase("{} lists them all.", Command("parameters"))


def _by_dam(default: float, description: str, label: str, source: str = PAPER) -> ByPlace:
    return declare({ALL: default}, description, bounds=SHARE, source=source, label=label)


def _catch(description: str, label: str = "") -> Uncertain:
    return declare(0.0, description, bounds=SHARE, source=PAPER, label=label)


class Management(Fishways, DamWorks):
    """Standards, fishways and works at the dams, fishing and stocking."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = HOW_TO_LIST

    upstream: ByPlace = _by_dam(
        1.0, "Share of fish that must pass a dam within the time", "upstream passage"
    )
    hours: ByPlace = declare(
        {ALL: 24.0},
        "Time allowed to pass a dam",
        unit="hours",
        bounds=(1, 8760),
        source=PAPER,
        label="time allowed",
    )
    low_eventual_passage: Literal["refused", "raised"] = declare(
        "refused",
        "What becomes of an eventual passage that is below the dam's upstream passage: it is an "
        "error, or it is raised to match",
        source=OURS,
        label="eventual passage below upstream passage",
    )
    upstream_mortality: ByPlace = _by_dam(
        0.0, "Share that dies of passing up", "mortality going up", OURS
    )
    downstream: ByPlace = _by_dam(
        1.0,
        "Survival going down through a dam, of adults and, unless they have their own, juveniles",
        "downstream survival of adults",
    )
    juvenile_downstream: ByPlace = declare(
        {},
        "Survival of juveniles going down; where not given, that of adults",
        label="downstream survival of juveniles",
        bounds=SHARE,
        source=PAPER,
    )
    indirect_mortality: ByPlace = _by_dam(
        0.0, "Further share that dies in the river, per dam", "indirect mortality"
    )
    latent_mortality: ByPlace = _by_dam(
        0.0, "Further share that dies in the estuary, per dam", "latent mortality"
    )
    remove: Names = declare(
        (), "Dams that are taken out, or `all`", source=OURS, label="dams removed"
    )
    inriver_harvest: Uncertain = _catch(
        "Share of the run that is caught before it spawns", "harvest in the river"
    )
    commercial_harvest: Uncertain = _catch("Share of all fish at sea that is caught each year")
    bycatch: Uncertain = _catch("Share of all fish at sea that dies as bycatch each year")
    upstream_share: ByPlace = declare(
        {},
        "Share that turns into a channel at its fork",
        label="share going up",
        bounds=SHARE,
        source="the river file",
    )
    downstream_share: ByPlace = declare(
        {},
        "Share that goes down a side channel",
        label="share going down",
        bounds=SHARE,
        source="the river file",
    )
    stocked_larvae: ByPlace = declare(
        {},
        "Larvae released each year. A number for the whole river is shared among the units that "
        "are not named, by their production potential",
        unit="larvae",
        bounds=(0, 1e12),
        source=OURS,
    )
    stocked_survival: Uncertain = declare(
        1.0,
        "A stocked larva's survival as a multiple of a wild one's, which is egg_survival / "
        "hatch_share",
        bounds=(0, 100),
        source=f"{STOCKING_PAPER}, who assume the two equal",
    )
    stocking_stop_run: Number | None = declare(
        None,
        "Stocking ends for good once the run has been this large for stocking_stop_years in a row",
        unit="fish",
        bounds=(0, 1e12),
        source=OURS,
    )
    stocking_stop_years: Whole = declare(
        5,
        "Years in a row at stocking_stop_run that end stocking",
        unit="years",
        bounds=(1, MOST_YEARS),
        source=f"Maine's 2009 Penobscot plan, in {STOCKING_PAPER}",
    )

    def applies(self, name: str, barrier: Barrier) -> bool:
        """Whether the by-dam parameter `name` has any hold on this barrier."""
        values = getattr(self, name)
        return barrier.id in values or (ALL in values and self.covers(name, barrier))

    def stands(self, barrier: Barrier) -> bool:
        """Whether it is a dam that has not been removed."""
        return barrier.kind == "dam" and barrier.id not in self.remove

    def has_works(self, barrier: Barrier) -> bool:
        return self.turbines.get(barrier.id, NO_TURBINES) != NO_TURBINES and self.stands(barrier)

    def covers(self, name: str, barrier: Barrier) -> bool:
        """Whether the catchment's value of `name` reaches this barrier."""
        if name in _OF_WORKS:
            by_flow = name in OF_A_DAMS_FLOW and self.needs_flow(barrier)
            return by_flow or self.has_works(barrier)
        trucked = barrier.trucked and name in _OF_THE_WAY_UP
        by_works = name in GOING_DOWN and self.has_works(barrier)
        return self.stands(barrier) and not trucked and not by_works

    def value_at(self, name: str, barrier: Barrier) -> Any:
        """The value of a by-dam parameter at one barrier. Downstream survival may be BY_WORKS."""
        if self.applies(name, barrier):
            values = getattr(self, name)
            return values[barrier.id if barrier.id in values else ALL]
        if name == "juvenile_downstream" or name in AS_ADULTS:
            return self.value_at(name.removeprefix("juvenile_"), barrier)
        if name == "hours":  # The time still judges a barrier that only has a share set by name.
            return self.hours[ALL]
        return BY_WORKS if name == "downstream" and self.has_works(barrier) else _HARMLESS[name]

    def holds_fish(self, barrier: Barrier) -> bool:
        """Whether a rule of passage applies there. If not, fish pass as in open river."""
        by_rate = any(self.applies(name, barrier) for name in GOING_UP)
        return by_rate or bool(self.fishway_at(barrier))

    def fishway_at(self, barrier: Barrier) -> dict[str, Any]:
        """The fishway's settings that are on at this barrier, by name.

        A removed dam has no fishway to run. Passage that is set by name still acts at its site.
        """
        names = ("eventual_passage",) if barrier.id in self.remove else FISHWAY_BY_DAM
        given = {name: self.value_at(name, barrier) for name in names if getattr(self, name)}
        given = {name: value for name, value in given.items() if value not in (None, NONE)}
        if self.low_eventual_passage == "raised" and "eventual_passage" in given:
            # Where either is a distribution, `daily_chances` raises each replicate's own draw.
            pair = given["eventual_passage"], self.value_at("upstream", barrier)
            if not any(isinstance(each, Distribution) for each in pair):
                given["eventual_passage"] = max(pair)
        return given

    def needs_flow(self, barrier: Barrier) -> bool:
        """Whether its fishway responds to the river's flow."""
        return not self.fishway_at(barrier).keys().isdisjoint(BY_FLOW)


_OF_WORKS = frozenset(WORKS_BY_DAM) - {"turbines"}
_OF_THE_WAY_UP = frozenset((*GOING_UP, *FISHWAY_BY_DAM))
_HARMLESS = {name: Management.model_fields[name].default.get(ALL) for name in BY_DAM}
