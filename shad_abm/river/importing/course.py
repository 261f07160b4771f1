"""From rows of dams to channels: where each one leaves, and the reach of each dam."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, slug
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.sheets.reading import few
from shad_abm.parameters.declare import SHARE, check_bounds
from shad_abm.parameters.values import as_written, number, uncertain
from shad_abm.river.importing.dams import Dam, DamTable
from shad_abm.river.importing.options import again, ask, at

MAIN = "main"
MAIN_NAMES = {"", MAIN, "mainstem", "mainriver", "mainchannel"}
_KM_ABOVE_THE_LAST = 5


@dataclass(eq=False)
class Branch:
    """The main stem or a tributary."""

    name: str
    id: str
    dams: list[Dam] = field(default_factory=list)
    parent: "Branch | None" = None
    fork_km: float | None = None
    first_km: int = 0
    dams_below_fork: int = 0
    """How many of its parent's dams lie below its fork."""
    tributaries: "list[Branch]" = field(default_factory=list)
    share: float | str | None = None

    @property
    def last_km(self) -> int:
        forks = [tributary.first_km - 1 for tributary in self.tributaries]
        return max([self.first_km, *forks, *(dam.reach for dam in self.dams)]) + _KM_ABOVE_THE_LAST


class Course:
    """The channels that a table's dams stand on. What it has to assume, it adds to the table's."""

    def __init__(self, table: DamTable, main_stem: str | None, river_name: str) -> None:
        self._table, self._assume = table, table.assume
        self.stem = Branch("Main stem", MAIN)
        self.branches = [self.stem]
        by_name = dict.fromkeys(MAIN_NAMES, self.stem)
        main_stem = main_stem or (table.forks and table.forks.stem) or None
        if name := self._stem_name(main_stem, river_name):
            self.stem.name, by_name[folded(name)] = name, self.stem
        for dam in sorted(table.dams, key=lambda dam: (dam.km, dam.id)):
            if folded(dam.channel) not in by_name:
                by_name[folded(dam.channel)] = Branch(dam.channel, slug(dam.channel))
                self.branches.append(by_name[folded(dam.channel)])
            by_name[folded(dam.channel)].dams.append(dam)
        blank = [dam.name for dam in self.stem.dams if not folded(dam.channel)]
        if blank and len(self.branches) > 1:
            self._assume(f"With no channel given, these are on the main stem: {few(blank)}.")
        self._by_name = by_name

    def is_stem(self, channel: str) -> bool:
        return self._by_name.get(folded(channel)) is self.stem

    def _stem_name(self, option: str | None, river_name: str) -> str | None:
        dams = sorted(self._table.dams, key=lambda dam: (dam.km, dam.id))
        names = {folded(dam.channel): dam.channel for dam in reversed(dams)}
        if option is not None:
            with located(at("main_stem")):
                if folded(option) in MAIN_NAMES:
                    return None
                return match("channel", option, filter(None, names.values()))
        if names.keys() & MAIN_NAMES and folded(river_name) not in names:
            return None
        name = names.get(folded(river_name), dams[0].channel)
        if len(names) > 1:
            why = "the river's name" if folded(name) == folded(river_name) else "the lowest dam"
            self._assume(
                f"{name} is the main stem, as it has {why}.",
                ask("main_stem", name, choices=filter(None, names.values())),
                remedy=again("main_stem"),
            )
        return name

    def _tributaries(self, option: str, given: Mapping[str, Any]) -> Iterable[tuple[Branch, Any]]:
        by_name = {branch.name: branch for branch in self.branches[1:]}
        for name, value in given.items():
            with located(at(option)):
                branch = by_name[match("tributary in the table called", name, by_name)]
            yield branch, value

    def join(self, forks: Mapping[str, Any], leaves: Mapping[str, str]) -> None:
        """Hang each tributary on its parent, and put `branches` in order from the sea."""
        if linked := self._table.forks:
            forks, leaves = {**linked.km, **forks}, {**linked.leaves, **leaves}
        for branch, km in self._tributaries("forks", forks):
            with located(at("forks", branch.name)):
                branch.fork_km = number(km)
        for branch, name in self._tributaries("leaves", leaves):
            with located(at("leaves", branch.name)):
                known = [MAIN, *(other.name for other in self.branches)]
                branch.parent = self._by_name[folded(match("channel", name, known))]
        for branch in self.branches[1:]:
            branch.parent = branch.parent or self.stem
            branch.parent.tributaries.append(branch)
        joined = [self.stem]
        for branch in joined:
            joined += branch.tributaries
        if adrift := [branch.name for branch in self.branches if branch not in joined]:
            raise InputError(
                Phrase("{} makes a loop, which cuts off {}.", Setting("leaves"), few(adrift)),
                remedy="Have each tributary leave a channel that is nearer the sea.",
            )
        self.branches = joined

    def measure(self, entry_km: int, km_from_fork: bool) -> None:
        """Give every fork and dam a whole km, keeping the order in which fish meet them."""
        self.stem.first_km, self.stem.fork_km = entry_km, entry_km
        for branch in self.branches:
            if branch.parent is not None:
                self._fork(branch, branch.parent, km_from_fork)
            for lower, upper in pairwise(branch.dams):
                if lower.km == upper.km:
                    raise InputError(
                        f"rows {lower.row} and {upper.row}: {lower.name!r} and {upper.name!r} are "
                        f"both at km {upper.km:g} of one channel.",
                        remedy="Correct one. For two fishways "
                        "at one dam, keep one row, and add a side channel to the river file.",
                    )
            free_km = branch.first_km + (branch is self.stem)
            for dam in branch.dams:
                if branch is self.stem and dam.km < entry_km:
                    raise InputError(
                        f"row {dam.row}: {dam.name!r} is below km {entry_km}, where fish enter.",
                        remedy=Phrase("Lower {}.", Setting("entry_km")),
                    )
                dam.reach = max(_nearest(dam.km), free_km)
                free_km = dam.reach + 1

        self._check_links()
        dams = [dam for branch in self.branches for dam in branch.dams]
        if any(dam.km % 1 for dam in dams):
            self._assume("Positions are rounded to whole km.")
        if moved := [f"{d.name} to km {d.reach}" for d in dams if d.reach != _nearest(d.km)]:
            self._assume(f"To give each dam a reach below it, these are moved: {few(moved)}.")
        for dam in self.stem.dams[:1]:
            if dam.km == entry_km:
                self._assume(
                    f"{dam.name}, where fish enter, is a dam.",
                    remedy='If its row is the river below the first dam, name it "Mouth".',
                )
        if len(self.branches) > 1 and not (km_from_fork or self._table.forks):
            self._assume(
                "Km on a tributary count from the river's mouth.",
                ask("km_from_fork", False),
                remedy=again("km_from_fork", True),
            )
        self._assume(f"Each channel ends {_KM_ABOVE_THE_LAST} km above its last dam or fork.")

    def _fork(self, branch: Branch, parent: Branch, km_from_fork: bool) -> None:
        first, given, foot_km = branch.dams[0], branch.fork_km, parent.fork_km or 0
        if km_from_fork:
            if given is None:
                raise UnsettledError(
                    Phrase("{} needs every fork.", Setting("km_from_fork", True)),
                    *(ask("forks", key=b.name) for b in self.branches[1:] if b.fork_km is None),
                    remedy=Phrase("Add {}.", Setting(f"forks.{branch.name}", "KM")),
                )
            for dam in branch.dams:
                dam.km = round(dam.km + given, 9)
        km = branch.fork_km = first.km if given is None else given
        if km > first.km:
            raise UnsettledError(
                f"row {first.row}: {first.name!r}, at km {first.km:g}, is below km {km:g}, where "
                f"{branch.name} leaves.",
                ask("forks", key=branch.name),
                ask("km_from_fork"),
                remedy=Phrase(
                    "Correct one. If km on tributaries count from their own mouths, add {}.",
                    Setting("km_from_fork", True),
                ),
            )
        if km < foot_km:
            raise InputError(
                f"{branch.name} would leave {parent.name} at km {km:g}, below its foot at km "
                f"{foot_km:g}.",
                remedy=_correct("entry_km"),
            )
        kms = [dam.km for dam in parent.dams]
        count = branch.dams_below_fork = bisect_left(kms, km)
        if given is not None and count != bisect_right(kms, km):
            raise InputError(
                at("forks", branch.name)
                + f": km {km:g} is where {parent.dams[count].name!r} stands.",
                remedy=f"Write {km - 0.1:g} to leave below it, or {km + 0.1:g} to leave above it.",
            )
        below, above = parent.dams[:count][-1:], parent.dams[count:][:1]
        reach = min([_nearest(km), _nearest(first.km) - 1, *(dam.reach - 1 for dam in above)])
        branch.first_km = max([reach, parent.first_km, *(dam.reach for dam in below)]) + 1
        if given is None:
            sides = [f"above {d.name}" for d in below] + [f"below {d.name}" for d in above]
            where = " and ".join(sides) or "below any dam there"
            self._assume(
                f"{branch.name} leaves {parent.name} at km {branch.first_km - 1}, just below "
                f"{first.name}.",
                ask("forks", key=branch.name),
                ask(
                    "leaves",
                    parent.name,
                    key=branch.name,
                    choices=[b.name for b in self.branches if b is not branch],
                ),
                risk=f"That puts the fork {where}, and so decides which dams its fish must pass.",
                remedy=again(f"forks.{branch.name}", "KM"),
            )

    def _next_down(self) -> dict[Dam, Dam | None]:
        next_down: dict[Dam, Dam | None] = {}
        below_foot: dict[Branch | None, Dam | None] = {None: None}
        for branch in self.branches:
            count, parent = branch.dams_below_fork, branch.parent
            below_foot[branch] = parent.dams[count - 1] if parent and count else below_foot[parent]
            next_down |= zip(branch.dams, [below_foot[branch], *branch.dams], strict=False)
        return next_down

    def _check_links(self) -> None:
        linked = self._table.forks
        for dam, lower in self._next_down().items():
            if linked and linked.next_down[dam] is not lower:
                raise InputError(
                    f"row {dam.row}: the next barrier below {dam.name!r} would be "
                    f"{lower.name if lower else 'none'}, which is not what the table says.",
                    remedy=_correct("main_stem"),
                )

    def take_habitat(self, table: DamTable) -> None:
        """Go on with another reading of the same rows: its habitat, and its list of assumptions."""
        by_row = {dam.row: dam.habitat for dam in table.dams}
        for dam in self._table.dams:
            dam.habitat = by_row[dam.row]
        for branch in self.branches:
            branch.share = None
        self._assume = table.assume

    def separate_habitat(self) -> None:
        """Turn each dam's total of all habitat above it into that up to the next dams."""
        next_up: dict[Dam | None, list[Dam]] = {}
        for upper, lower in self._next_down().items():
            next_up.setdefault(lower, []).append(upper)
        totals = {dam: dam.habitat for dam in self._table.dams}
        for dam in self._table.dams:
            beyond = math.fsum(totals[upper] for upper in next_up.get(dam, ()))
            dam.habitat = round(totals[dam] - beyond, 9) + 0.0
            if dam.habitat < 0:
                raise InputError(
                    f"row {dam.row}: {dam.name!r} has {totals[dam]:,.12g} of habitat, less than "
                    f"the {beyond:,.12g} above {few([d.name for d in next_up[dam]])}, so it is "
                    "not cumulative.",
                    remedy=Phrase(
                        "Correct it or the forks, or give {}.", Setting("cumulative", False)
                    ),
                )

    def share_out(self, shares: Mapping[str, Any], habitat_below: float) -> None:
        """Give each tributary its share of the fish: as told, or by the habitat that it opens."""
        for branch, share in self._tributaries("shares", shares):
            with located(at("shares", branch.name)):
                value = uncertain(share)
                check_bounds(value, SHARE)
            branch.share = as_written(value)
        held: dict[Branch, float] = {}
        for branch in reversed(self.branches):
            held[branch] = sum(d.habitat for d in branch.dams) + sum(
                held[tributary] for tributary in branch.tributaries
            )
        for parent in self.branches:
            # The unit that holds a fork goes on above it, so fish that keep straight on need it.
            units = [habitat_below * (parent is self.stem), *(d.habitat for d in parent.dams)]
            for branch in parent.tributaries:
                if branch.share is None:
                    ahead = sum(units[branch.dams_below_fork :]) + sum(
                        held[t] for t in parent.tributaries if t.first_km >= branch.first_km
                    )
                    # Rounded down, so that the shares at one fork never sum to more than one.
                    branch.share = math.floor(1e4 * held[branch] / (ahead or 1) + 1e-9) / 1e4
                    self._assume(
                        f"{branch.share:.2%} of the fish at its fork turn into {branch.name}, in "
                        "proportion to habitat.",
                        ask("shares", branch.share, key=branch.name),
                        remedy=again(f"shares.{branch.name}", "SHARE"),
                        unless=f"upstream_share.{branch.id}",
                    )


def _correct(other: str) -> Phrase:
    return Phrase("Correct {}, {} or {}.", Setting("forks"), Setting("leaves"), Setting(other))


def _nearest(km: float) -> int:
    return math.floor(km + 0.5)
