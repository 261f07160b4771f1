"""A table of dams once read, with all that reading it assumed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from shad_abm.common.names import slug
from shad_abm.files.open_points import Question
from shad_abm.river.habitat import FISH

_MOST_NAMED = 8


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
    labels: dict[str, str]
    """The same, each with any unit that stands under it."""
    dams: list[Dam] = field(default_factory=list)
    mouth: Dam | None = None
    """A row that is no dam, but gives the habitat below the first."""
    forks: Forks | None = None
    habitat_unit: str = FISH
    of_species: "dict[SpeciesColumn, Callable[[], DamTable]]" = field(default_factory=dict)
    """What reads the table again with each of these columns in its role."""
    guessed_for: str | None = None
    """The usual fish, if another's habitat had to stand in for its own."""
    assumptions: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """The assumptions that are so often wrong that each is also said by itself."""

    def assume(self, text: str, *questions: Question, warn: bool = False) -> None:
        self.assumptions.append(text)
        self.questions += [replace(question, why=text) for question in questions]
        self.warnings += [text] * warn


def listed(items: Iterable[str]) -> str:
    *rest, last = names = list(items)
    if len(names) > _MOST_NAMED:
        rest, last = names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"
    return f"{', '.join(rest)} and {last}" if rest else last
