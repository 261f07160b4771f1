"""A table's passage and survival, as shares of one."""

import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, slug
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.sheets.cells import NUMBER, TEXT, kind_of
from shad_abm.files.sheets.headings import has_word
from shad_abm.files.sheets.reading import Reading, few, quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE
from shad_abm.parameters.declare import SHARE
from shad_abm.river.importing.columns import RATE_WORDS, in_percent
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.options import ImportOptions, again, ask, bounded

_UNKNOWN = ("na", "n/a", "nan", "null", "unknown", "no data", "not known", *"?-\u2013\u2014")
_PASSAGE = {
    **dict.fromkeys(("none", "no", "nil", "zero", "impassable", "notpassable", "blocked"), 0.0),
    **dict.fromkeys(("nofishway", "noladder", "nopassage", "nofishpassage", "nofishpass"), 0.0),
    **dict.fromkeys(("completebarrier", "fullbarrier", "totalbarrier"), 0.0),
    **dict.fromkeys(("nobarrier", "fullypassable"), 1.0),
}
_IF_NOT_GIVEN = {
    "upstream": "every fish passes",
    "downstream": "every adult survives",
    "juvenile_downstream": "juveniles fare as adults do",
}
_GONE = re.compile(r"(?i)(dam )?(removed|breached|demolished)\b")
_ABOUT_PASSAGE = re.compile(r"pass|perm(?!it)|effic|fishway|ladder|lift|sever")
_DYING = "mort|mortality|kill|killed"
# Loosely, and in this order, since they only lead to a question.
_SPEAKS_OF = {
    "juvenile_downstream": rf"(juv\w*|yoy|young)(_\w+)?_(surv\w*|{_DYING})|surv\w*_(juv\w*|yoy)",
    "downstream": rf"surv|surviv\w*|{_DYING}|(ds|down\w*)(_\w+)?_(pass\w*|eff\w*|success)",
    "upstream": r"pass|passage|passing|passed|passab\w*|eff|effic\w*|effectiveness|block(age|ed)"
    r"|(fishway|ladder|lift)_success",
}
_NO_RATE = (
    r"se|sd|ci|cv|error|target|goal|standard|required|cum\w*|score|class|rank|years?|cost"
    r"|(turbine|plant|generat\w*|guidance|bypass)_eff\w*|latent|delay\w*|indirect|truck\w*"
    rf"|(up|upstream)_({_DYING})|smolts?|salmon|eels?"
)


def rate_hinted(sheet: Sheet, heading: str) -> str | None:
    """The rate that a column of shares speaks of, in words that are not all known."""
    role = next((role for role, said in _SPEAKS_OF.items() if has_word(said, heading)), None)
    if role is None or has_word(_NO_RATE, heading):
        return None
    figures = [cell for cell in sheet.sample(heading) if kind_of(cell) == NUMBER]
    shares = [re.fullmatch(r"(100|\d?\d?)([.,]\d+)? ?%?", cell) for cell in figures]
    return role if shares and all(shares) else None


def ask_of_unused_rates(reading: Reading, roles: Collection[str]) -> None:
    """With no column for a rate the dams are perfect, so a column that may be it is asked about."""
    for role in roles:
        if (used := reading.one(role)) and counts_losses(used):
            reading.notes.append(f"{used!r} was taken from 100%, to give {RATE_WORDS[role]}.")
        likely = [h for h in reading.unexplained if rate_hinted(reading.sheet, h) == role]
        if likely and not used:
            fact = (
                f"{quoted(likely, 'or')} could give {RATE_WORDS[role]}, and no other column does."
            )
            more = "A share that is lost is then taken from 100%." * any(map(counts_losses, likely))
            reading.doubt(reading.ask(fact, dict.fromkeys(likely, (role, IGNORE)), more))


def counts_losses(heading: str) -> bool:
    return has_word(f"{_DYING}|block(age|ed)", heading) and not has_word(r"surviv\w*", heading)


def rates_in(sheet: Sheet, heading: str) -> pd.Series:
    """The shares that pass or survive, even under a heading such as "Mortality"."""
    shares = shares_in(sheet, heading)
    return (1 - shares).round(12) if counts_losses(heading) else shares


def read_rates(sheet: Sheet, table: DamTable, options: ImportOptions) -> dict[str, pd.Series]:
    told = {
        folded(word): bounded("passage_words", share, SHARE, word)
        for word, share in (options.passage_words or {}).items()
    }
    rates = {}
    for role in filter(table.headings.__contains__, RATE_WORDS):
        heading = table.headings[role]
        worded = _in_words(sheet.cells[heading], role, told, table)
        figures = replace(sheet, cells=sheet.cells.copy())
        figures.cells.loc[worded.index, heading] = ""
        rates[role] = rates_in(figures, heading).fillna(worded)
    if "upstream" in rates and set(rates["upstream"].dropna()) == {0, 1}:
        table.assume(
            f"Column {table.headings['upstream']!r} holds only 0 and 1, read as no fish passing "
            "and all passing.",
            risk="If they are codes for classes, the passage at each dam is wrong.",
            remedy="Replace each with a share, and import the table again.",
        )
    return rates


def _in_words(
    cells: pd.Series, role: str, told: dict[str, float | None], table: DamTable
) -> pd.Series:
    """The shares in the rows that give a word, such as "none", in place of a figure."""
    plain = {} if counts_losses(str(cells.name)) else _PASSAGE  # No blockage is not no passage.
    known = plain | told if role == "upstream" else {}
    text = cells[[kind_of(cell) == TEXT or folded(cell) in told for cell in cells]]
    text = text[[folded(cell) in known or cell.casefold() not in _UNKNOWN for cell in text]]
    if strange := list(dict.fromkeys(cell for cell in text if folded(cell) not in known)):
        place = f"row {(text == strange[0]).idxmax()}, column {cells.name!r}: {strange[0][:60]!r}"
        if role != "upstream":
            raise InputError(
                f"{place} does not say what share survives.",
                remedy="Write it, such as 0.9 or 90%. A dam with no bypass still has a survival.",
            )
        raise UnsettledError(
            f"{place} does not say what share of the fish passes.",
            *(ask("passage_words", key=word) for word in strange[:20]),
            remedy=Phrase(
                "Write the share, with 0 for no fishway, or give it for each such word: {}.",
                Setting(f"passage_words.{strange[0][:60]}", "SHARE"),
            ),
        )
    for word in dict.fromkeys(text):
        share = known[folded(word)]
        table.assume(
            f"In column {cells.name!r}, {word!r} is read as {share:.4g} of the fish passing.",
            *[ask("passage_words", share, key=word)] * (folded(word) not in told),
            remedy=again("passage_words"),
        )
    return text.map(lambda cell: known[folded(cell)]).astype(float)


def shares_in(sheet: Sheet, heading: str) -> pd.Series:
    values = sheet.numbers(heading, _UNKNOWN, percent=True)
    bare = ~sheet.cells[heading].str.endswith("%").astype(bool)
    if in_percent(sheet.label(heading)):
        # A workbook stores a cell that shows 90% as 0.9, so a heading's % settles nothing there.
        doubtful = bare & (values > 0) & (values < 1 if (values[bare] > 1).any() else values <= 1)
        if doubtful.any():
            value = values[doubtful].iloc[0]
            raise InputError(
                f"row {doubtful.idxmax()}, column {heading!r}: {value:g} could be {value:g}% or "
                f"{100 * value:g}%.",
                remedy="Take the percent out of the heading, and write shares "
                "(0.9) or put the sign in each cell (90%).",
            )
        # Rounded, so that 57.3 is the very float that 0.573 is.
        values = values.mask(bare, (values / 100).round(12))
    wrong = (values < 0) | (values > 1)
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(
            f"row {row}, column {heading!r}: {sheet.cells[heading][row]} is not a share.",
            remedy="Write 0 to 1, or 0% to 100%; if the whole column is in percent, put % in its "
            "heading. Replace a code for a class with its share.",
        )
    return values


def note_missing_rates(sheet: Sheet, table: DamTable, unused: list[str], usual: str) -> None:
    for heading in unused:
        _note_removals(sheet, heading, table)
    for role, what in RATE_WORDS.items():
        lacking = [dam.name for dam in table.dams if role not in dam.rates]
        if lacking and (role in table.headings or role != "juvenile_downstream"):
            where = "any dam" if len(lacking) == len(table.dams) else few(lacking)
            mend = "A dam with no fishway needs a 0." * (role == "upstream")
            others = any(column.role == role for column in table.of_species)
            whose = f" of {usual}" * others
            table.assume(
                f"The table gives no {what}{whose} for {where}, so {_IF_NOT_GIVEN[role]} there "
                "unless a run sets another rate.",
                risk="The run is overstated wherever that is not so.",
                remedy=mend,
                unless=[role] * (where == "any dam"),
                warn=others or role in table.headings,
            )
    likely = [heading for heading in unused if _may_be_passage(sheet, heading)]
    if likely and "upstream" not in table.headings:
        table.assume(
            f"{quoted(likely)} may describe passage, but went unused.",
            ask("columns", key="upstream", about="upstream passage", choices=likely),
            risk="Every fish passes every dam for which a run gives no rate.",
            remedy=again("role", f"{likely[0]}=upstream"),
            unless="upstream",
            warn=True,
        )


def _note_removals(sheet: Sheet, heading: str, table: DamTable) -> None:
    """An inventory keeps its rows for dams that are gone."""
    cells = sheet.cells[heading]
    if gone := [dam.name for dam in table.dams if _GONE.match(cells[dam.row])]:
        table.assume(
            f"By column {heading!r}, {few(gone)} may be gone, but every row was taken for a dam.",
            risk="A dam that is gone and has rates would still hold fish back.",
            remedy=Phrase("Run with {} for any that is.", Setting("remove", "DAM")),
            warn=True,
        )


def _may_be_passage(sheet: Sheet, heading: str) -> bool:
    cells = sheet.sample(heading)
    shares = all(re.fullmatch(r"0?[.,]\d+|[01]([.,]0+)?|[\d.,]+ ?%", cell) for cell in cells)
    fractions = shares and sheet.holds(heading) == NUMBER and not set(cells) <= {"0", "1"}
    return bool(cells) and (fractions or _ABOUT_PASSAGE.search(slug(heading)) is not None)
