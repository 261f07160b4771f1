"""From a column of habitat to what each unit holds, and to the share that takes each fork."""

from itertools import pairwise

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.notes import Gravity
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.open_points import UnsettledError
from shad_abm.river.importing.columns import words
from shad_abm.river.importing.course import Course
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.options import ImportOptions, again, ask
from shad_abm.river.report import amount


def settle_habitat(
    table: DamTable, course: Course, options: ImportOptions, below: float | None
) -> float:
    """Leave each dam the habitat up to the next, and return that below the first."""
    cumulative = _is_cumulative(table, course, options.cumulative)
    below = _habitat_below(table, course, below, cumulative)
    if cumulative:
        course.separate_habitat()
    course.share_out(options.shares or {}, below)
    return below


def _is_cumulative(table: DamTable, course: Course, option: bool | None) -> bool:
    heading = table.headings["habitat"]
    # SARP's total is of all streams, but only as far as the next barriers.
    found = {"next"} if folded(heading) == "totalupstreammiles" else words(heading)
    if option is None and "total" in found and not found & {"cumulative", "next"}:
        raise UnsettledError(
            f"column {heading!r} could be all the habitat above a dam, or only that up to the "
            "next.",
            ask("cumulative"),
            remedy=Phrase(
                "Give {} or {}.", Setting("cumulative", True), Setting("cumulative", False)
            ),
        )
    if option or (option is None and "cumulative" in found):
        table.assume(
            f"Column {heading!r} is cumulative, so what lies above the next dams is subtracted."
        )
        return True
    if option is None and "next" not in found and len(table.dams) > 1:
        steps = [a.habitat > b.habitat for br in course.branches for a, b in pairwise(br.dams)]
        falling = len(steps) > 1 and all(steps)
        table.assume(
            "A dam's habitat reaches only to the next dams."
            + " The figures fall at every dam, as totals would." * falling,
            ask("cumulative", False),
            risk="If it is all that lies above the dam, habitat is counted more than once.",
            remedy=again("cumulative", True),
            gravity=Gravity.GRAVE if falling else None,
        )
    return False


def _habitat_below(
    table: DamTable, course: Course, option: float | None, cumulative: bool
) -> float:
    if (row := table.mouth) is None:
        if option is None:
            table.assume(
                "Nothing spawns below the first dam.",
                ask("habitat_below", 0),
                risk="If shad do, this overstates what the dams cost.",
                remedy=again("habitat_below"),
            )
        return option or 0.0
    place = f"row {row.row}: {row.name!r} reads as the river below the first dam"
    setting = Setting("habitat_below")
    if option is not None:
        raise InputError(Phrase("{}, which {} gives too.", place, setting), remedy="Keep one.")
    if cumulative:
        remedy = Phrase("Delete it, and give only what lies below the first dam with {}.", setting)
        raise InputError(f"{place}, but may be a total.", remedy=remedy)
    if not course.is_stem(row.channel) or any(dam.km < row.km for dam in course.stem.dams):
        raise InputError(
            f"{place}, but it is further up.",
            remedy="Add its habitat to that of the dam below it, or rename it if it is a dam.",
        )
    table.assume(
        f"{row.name!r} is not a dam. Its {amount(row.habitat)} is the habitat below the first."
    )
    return row.habitat
