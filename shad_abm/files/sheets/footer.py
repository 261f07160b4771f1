"""The notes that publishers print below a table."""

import re

from shad_abm.files.sheets.cells import DATE, VALUES, kind_of

_MOST_LINES = 60
_FIGURE = re.compile(r"""(^|[\t;,|])"?-?\d[\d./-]*"?($|[\t;,|])""")
_OPENING = re.compile(
    r"(?i)[*\u2020\u2021\u00a7\u00b9\u00b2\u00b3].*\w"
    r"|(foot)?notes?\b|sources?\b|(data )?citation\b|generated\b|disclaimer\b"
)


def is_prose(cells: list[str]) -> bool:
    """Whether a row is a sentence, which its commas may have cut into cells."""
    filled = [cell.strip(' "') for cell in cells if cell.strip(' "')]
    if not filled or _OPENING.match(filled[0]):
        return bool(filled)
    if _opens_with_values(filled[0]):
        return False
    lengths = [len(cell.split()) for cell in filled]
    has_figure = [re.search(r"\d", cell) and len(cell.split()) <= 3 for cell in filled]
    # A sentence may hold a year between commas, but a row of values does not open with a sentence.
    return lengths[0] > 7 or (max(lengths) > 2 and not any(has_figure)) or filled[-1].endswith(":")


def _opens_with_values(cell: str) -> bool:
    """Whether it is a date, or a whole row whose columns are lined up by spaces."""
    kinds = [kind_of(word) for word in cell.split()[:4]]
    figures = sum(kind in VALUES for kind in kinds)
    return kinds[0] == DATE or figures > 2 or (DATE in kinds and figures > 1)


def split_footer(text: str) -> tuple[str, tuple[str, ...]]:
    """The text without its last lines of prose, and those lines. The first two lines stay."""
    lines = text.rsplit("\n", _MOST_LINES)
    end = len(lines)
    places = range(len(lines) - 1, 0 if "\n" in lines[0] else 1, -1)
    for place in places:
        if is_prose(re.split(r"[\t;,|]", lines[place])) and lines[place].count('"') % 2 == 0:
            end = place
        elif lines[place].strip(' "\t;,|'):
            break
    # Under a line that says only "Notes:", even a single word is a note.
    for place in places:
        if _FIGURE.search(lines[place]):
            break
        if re.fullmatch(r"(?i)\W*notes?:\W*", lines[place]):
            end = min(end, place)
    below = tuple(filter(None, (line.strip(' "\t;,|') for line in lines[end:])))
    return ("\n".join(lines[:end]) + "\n" if below else text), below
