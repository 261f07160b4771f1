"""A table of dams once read, with all that reading it assumed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from shad_abm.common.names import slug
from shad_abm.files.open_points import Question
from shad_abm.files.sheets.reading import Account
from shad_abm.river.assumptions import Assumption
from shad_abm.river.habitat import FISH


@dataclass(eq=False)
class Dam:
    row: int
    name: str
    km: float
    habitat: float
    channel: str
    rates: dict[str, float]
    reach: int = 0

    @property
    def id(self) -> str:
        return slug(self.name)


@dataclass
class Forks:
    """The channels that follow from each barrier's naming the next one down."""

    stem: str
    km: dict[str, float]
    leaves: dict[str, str]
    next_down: dict[Dam, Dam | None]


@dataclass(frozen=True)
class SpeciesColumn:
    """A column that gives one species its own habitat or rate."""

    fish: str
    role: str
    heading: str
    told: bool
    """Whether the user named it. If not, a fault in it leaves it out and stops nothing."""


@dataclass
class DamTable:
    headings: dict[str, str]
    """By role."""
    labels: dict[str, str] = field(default_factory=dict)
    """The same, each with any unit that stands under it."""
    dams: list[Dam] = field(default_factory=list)
    mouth: Dam | None = None
    """A row that is no dam, but gives the habitat below the first."""
    forks: Forks | None = None
    habitat_unit: str = FISH
    of_species: "dict[SpeciesColumn, Callable[[], DamTable]]" = field(default_factory=dict)
    """What reads the table again with each of these columns in its role."""
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Parameters other than the three rates, each by the ids of its dams."""
    guessed_for: str | None = None
    """The usual fish, if another's habitat had to stand in for its own."""
    account: Account = field(default_factory=lambda: Account("", {}))
    assumptions: list[Assumption] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[Assumption] = field(default_factory=list)
    """The assumptions that are so often wrong that each is also said by itself."""

    def assume(self, fact: str, *questions: Question, warn: bool = False, **more: Any) -> None:
        """`more` is the rest of an `Assumption`, such as its risk."""
        self.assumptions.append(assumption := Assumption(fact, **more))
        self.questions += [replace(question, why=assumption) for question in questions]
        self.warnings += [assumption] * warn
