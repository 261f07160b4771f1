"""Which fish going down were the control, and the signs that the wrong ones were compared."""

import re
from collections.abc import Iterator, Sequence

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.reading import quoted
from shad_abm.tagging.downstream import Downstream

NO_CONTROL = "none"
_BEYOND_CHANCE_SE = 1.645  # One side of 95%.


def control_of(given: object, groups: Sequence[str]) -> str | None:
    """A control taken for fish that passed the dam flatters it, so groups are never just pooled."""
    if given is None:
        named = [group for group in groups if re.fullmatch("(control|reference)s?", folded(group))]
        if len(groups) > 1 and len(named) != 1:
            raise InputError(
                f"has the groups {quoted(groups)}, and nothing says whether one of them is a "
                "control, released below the dam.",
                remedy=Phrase(
                    "Name it with {}. If all were released above the dam, give {}.",
                    Setting("control", "GROUP"),
                    Setting("control", NO_CONTROL),
                ),
            )
        return named[0] if len(groups) > 1 else None
    if folded(str(given)) == NO_CONTROL:
        return None
    with located("control"):
        if len(groups) < 2:
            raise InputError("the file has only one group.", remedy="Add a column headed group.")
        numbered = {str(number): group for number, group in enumerate(groups, 1)}
        if str(given) not in groups and not any(map(str.isdecimal, groups)):
            given = numbered.get(str(given), given)
        return match("group", given, groups)


def doubts_of(down: Downstream, control: str | None, released_given: bool) -> Iterator[Note]:
    fish, dam = down.treated, down.dam()
    assert dam is not None
    if len(groups := list(fish.fish["group"].unique())) > 1:
        alike = any(re.search("control|reference|tailrace|below", folded(g)) for g in groups)
        yield Note(
            f"The groups {quoted(groups)} were taken together, as released above the dam.",
            "If one of them was released below it, survival is overstated." * alike,
            "Give every fish that was released below the dam the same group." * alike,
            Gravity.GRAVE if alike else Gravity.REMARK,
        )
    if down.control:
        seen_above = down.control.histories[:, 1 : fish.dam + 1].any(axis=1)
        remedy = Phrase("Check {}.", Setting("control"))
        if down.control.fish["count"][seen_above].sum() > down.control.count / 2:
            fact = f"Most fish of the control group {control!r} were seen above the dam."
            risk = "If they passed through it, they are no control."
            yield Note(fact, risk, remedy, Gravity.GRAVE)
        elif dam.share - _BEYOND_CHANCE_SE * dam.se > 1:
            yield Note(
                f"The control group {control!r} survived worse than the fish that went through the "
                "dam, by more than chance explains well.",
                "If the groups are the wrong way round, or the control fish were harmed in "
                "handling, the dam's survival is overstated.",
                remedy,
                Gravity.GRAVE,
            )
    if not (fish.dam or released_given) and fish.histories[:, 1:].any(axis=1).all():
        yield Note(
            f"Every one of the {fish.count:,} fish in the file was seen below the dam.",
            "If the file leaves out fish that were never detected, survival is overstated.",
            Phrase("Give {}, the number that were released.", Setting("released", "N")),
            Gravity.GRAVE,
        )
    if down.dead and dam.share <= 0 < down.dead.share:
        yield Note(
            "Dead fish reached the stations at least as often as fish that were released alive.",
            "The stations cannot then tell the living from the dead, and the result means nothing.",
            "Use stations further down.",
            Gravity.GRAVE,
        )
