"""What a file says against its own values: words in their place, and flags beside them."""

import re
from typing import NamedTuple

from shad_abm.common.names import folded
from shad_abm.environment.gauges.columns import FAULT_WORDS, FLAG_WORDS, SOUND_WORDS
from shad_abm.environment.gauges.headings import UNNAMED, meaning
from shad_abm.files.sheets.cells import BLANK, NO_VALUE, kind_of
from shad_abm.files.sheets.headings import has_word, joined
from shad_abm.files.sheets.sheet import Sheet

# The last line is what the USGS writes in place of a value.
NO_READING = (
    *NO_VALUE,
    *("none", "nd", "m", "mm", "missing", "err", "error", "no data"),
    *("ice", "eqp", "ssn", "dis", "mnt", "bkw", "rat", "fld", "dry", "pr", "zfl", "tst", "***"),
)
NO_FLOW = r"(?i)\b(dry|zfl|zero ?flow)\b"
UNMEASURED, REJECTED, BOUND = "not measured", "rejected", "only a limit"
DROPPED = (UNMEASURED, REJECTED, BOUND)
ICE, SOUND, UNKNOWN = "ice", "sound", "unknown"
_VERDICTS = {
    UNMEASURED: r"(?i)\b(eqp|equip\w*|dis|discontinued|mnt|maint\w*|ssn|seasonal|dry|te?st|missing"
    r"|out of (the )?water|dewatered|exposed|in air)\b",
    # The estuarine reserves write <-3> for a rejected value, and other negatives for no value.
    REJECTED: r"(?i)\b(rej|reject\w*|bad|invalid\w*|fail\w*|error|erroneous|fault\w*|unusable"
    r"|malfunction\w*|do not use|discard\w*|exclud\w*|not (ok|valid|good|accepted)|verworfen"
    r"|ungültig|rejet\w*|rechazad\w*)\b|<-\d>",
    BOUND: r"(?i)^(?!.*<-?\d>).*[<>]|\b(less|greater).?than\b",
    ICE: r"(?i)\bice\b",
    "suspect": r"(?i)\b(suspect\w*|questionable|doubtful|poor)\b|<1>",
    "estimated": r"\b(e|E|(?i:estimated))\b",
    "provisional": r"\b(P|(?i:provisional|preliminary))\b",
    SOUND: r"(?i)^\W*(a|0|ok|good|pass(ed)?|approved|accepted|final|valid(ated)?|historical)\b",
}
_YES, _NO = {"1", "true", "t", "yes", "y", "x"}, {"0", "false", "f", "no", "n"}
_REMARKS = r"notes?|comments?|remarks?"
_GENERAL = r"f|result|measure|identifier|data|value|record|agg|final|\d+|column"


class Flags(NamedTuple):
    own: list[str]
    shared: list[str]
    """Columns of flags that may be about this one's values, or about another's."""
    remarks: list[str]
    """Columns of free text, which are too loosely worded to drop a value by."""


def _subject(heading: str) -> str:
    """The words that are left of a heading without those that make it a flag's."""
    words = joined(heading if heading.upper() == "QA/QC" else heading.split("/")[0]).split("_")
    filler = f"{FLAG_WORDS}|{FAULT_WORDS}|{SOUND_WORDS}|is"
    return " ".join(word for word in words if not re.fullmatch(filler, word)).removeprefix("f ")


def flags_of(heading: str, sheet: Sheet, flags: list[str], values: list[str]) -> Flags:
    """The columns that flag this one's values."""
    order, kind = list(sheet.cells), meaning(heading).kind
    measured = [h for h in values if meaning(h).kind != UNNAMED] or values
    found = Flags([], [], [h for h in order if h not in flags and has_word(_REMARKS, h)])
    for flag in flags:
        subject = _subject(flag)
        before = [h for h in values if order.index(h) < order.index(flag)]
        follows = before[-1:] == [heading]
        if named := [h for h in values if folded(h) == folded(subject)]:
            own = heading in named
        elif all(re.fullmatch(_GENERAL, word) for word in subject.split()):
            own = follows or measured == [heading] or len(values) == 1
            if not own and sum(not _subject(other) for other in flags) <= 1:
                found.shared.append(flag)
        else:
            # "Temp flag" beside "Water temp (°C)".
            alike = [h for h in values if meaning(h).kind == kind]
            own = kind != UNNAMED and meaning(subject).kind == kind
            own = own and (alike == [heading] or follows)
        found.own.extend([flag] * own)
    return found


def verdicts(heading: str, cells: list[str]) -> dict[str, str]:
    """What each of a column's distinct flags says of a value."""
    words, codes = joined(heading), {cell for cell in cells if kind_of(cell) != BLANK}
    answers = {cell.casefold() for cell in codes}
    if answers <= _YES | _NO and has_word(f"{FAULT_WORDS}|{SOUND_WORDS}", words):
        against = _YES if has_word(FAULT_WORDS, words) else _NO
        return {cell: REJECTED if cell.casefold() in against else SOUND for cell in codes}
    scheme: dict[str, str] = {}
    if has_word("qartod|qc_agg", words):
        scheme = {"1": SOUND, "2": SOUND, "3": "suspect", "4": REJECTED, "9": UNMEASURED}
    elif words.startswith("f_"):
        scheme = {f"-{code}": REJECTED for code in range(1, 6)}
    elif codes <= set("PSFX") and codes & set("SF") and "P" in codes:  # Pass, suspect and fail.
        scheme = {"P": SOUND, "X": SOUND, "S": "suspect", "F": REJECTED}
    elif has_word("sym|symbol", words):  # The Water Survey of Canada's.
        scheme = {"B": ICE, "A": "for part of the day"}

    def verdict(cell: str) -> str:
        said = (name for name, pattern in _VERDICTS.items() if re.search(pattern, cell))
        return scheme.get(cell) or next(said, UNKNOWN)

    return {cell: verdict(cell) for cell in codes}
