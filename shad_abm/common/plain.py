"""Plain text for people: rounded numbers, wrapped paragraphs and tables."""

import io
import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from shad_abm.common.phrases import Phrase, joined

WIDTH = 80


def fish(count: float) -> str:
    """A number of fish, to the three figures that a projection can bear."""
    return "<1" if 0 < count < 0.5 else f"{float(f'{count:.3g}'):,.0f}"


def significant(value: float, figures: int = 3) -> str:
    """Any other number, rounded to so many figures: 0.0123, 12.3 or 12,300."""
    return f"{float(f'{value:.{figures}g}'):,.12g}"


def percent(share: float) -> str:
    """A share as a percentage that is never rounded to all or to none."""
    for decimals in range(4):
        text = f"{100 * share:.{decimals}f}"
        if float(text) not in (0, 100) or share in (0, 1):
            return f"{text}%"
    return "<0.001%" if share < 0.5 else ">99.999%"


def setting(value: object) -> str:
    """A parameter's value."""
    if isinstance(value, dict) and list(value) == ["all"]:
        return setting(value["all"])
    if isinstance(value, dict) and "name" in value and value.keys() & {"first_date", "draws"}:
        # A gauge's record, or a fit.
        return str(value["name"])
    if isinstance(value, dict) and "year" in value and isinstance(value["year"], int):
        changed = (f"{name} = {setting(item)}" for name, item in value.items() if name != "year")
        return f"[year {value['year']}: {'; '.join(changed)}]"
    if isinstance(value, dict):
        return ", ".join(f"{setting(item)} ({place})" for place, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(setting, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def inert(cell: object) -> object:
    """A CSV cell that a spreadsheet will not run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def listed(words: Iterable[str], last: str = "and") -> str:
    """As in "A, B and C". It is a phrase if any of them is."""
    *rest, end = items = list(words) or [""]
    comma = "," * any(f" {last} " in each for each in rest)
    said = Phrase.of(joined(", ", rest), f"{comma} {last} ", end) if rest else end
    return said if any(isinstance(each, Phrase) for each in items) else str(said)


def shortened(name: str, longest: int) -> str:
    """Cut in the middle, since names that start alike often differ at the end."""
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1]}…{name[-tail:]}"


def wrapped(text: str, first: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """A table whose first `left` columns are text and whose others are figures."""
    grid = Table(box=box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n"), show_edge=False)
    grid.pad_edge, grid.padding = False, (0, 0, 0, 1)
    for i, heading in enumerate(headings):
        grid.add_column(heading, justify="left" if i < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))  # As Text, a name with [brackets] is not taken for markup.
    page = io.StringIO()
    Console(file=page, width=WIDTH + 20, color_system=None, force_jupyter=False).print(grid)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
