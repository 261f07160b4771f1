"""Reading a table of measures: a row for each, with its dam, its cost and what it changes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.common.units import ENERGY, per, unit_spelt
from shad_abm.files.inputs import is_unasked
from shad_abm.files.sheets.cells import is_total
from shad_abm.files.sheets.headings import units_named
from shad_abm.files.sheets.reading import Reading, quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.parameters.declare import field_name, label_of
from shad_abm.parameters.quantities import MOST_MONEY, figure_and_multiple, multiplied
from shad_abm.questions.plan.columns import LAYOUT, TODAY, is_a_remark, is_of_today
from shad_abm.river.importing.columns import RATE_WORDS, words
from shad_abm.river.importing.rates import ask_of_unused_rates, counts_losses, rate_hinted, rates_in
from shad_abm.scenario.management import BY_DAM
from shad_abm.scenario.setting_columns import BLANKS, filled_in, rewritten, setting_in, texts_in
from shad_abm.scenario.settings import Settings

MOST_BYTES = 5_000_000
MOST_ROWS = 1_000
_YES, _NO = (
    {"yes", "y", "x", "true", "1", "10", "remove", "removed"},
    {"no", "n", "false", "0", "00"},
)


@dataclass
class Row:
    number: int
    dam: str
    name: str
    cost: float | None
    values: dict[str, Any]  # by parameter
    removes: bool | None  # None if the row does not say
    energy_mwh: float | None
    today: dict[str, Any]  # the dam's rates without it, by role


@dataclass
class Table:
    rows: list[Row]
    cost_heading: str
    sign: str  # of the currency, if the table shows one and its costs are whole sums
    rate_headings: dict[str, str]  # by parameter
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_table(reading: Reading) -> Table:
    reading.recognise(but=TODAY).need("dam", "cost")
    for role, fits in reading.layout.candidates(reading.sheet, reading.given).items():
        if role in TODAY and len(fits) == 1:  # Of several, none is used, and a warning names them.
            reading.choose(role, fits)
    if not (reading.one("turbines") or reading.one("settings") or is_unasked()):
        reading.set_aside("no measure changes it", *reading.all("drainage_km2"))
    sheet, headings = reading.sheet, reading.headings
    if len(sheet.cells) > MOST_ROWS:
        raise InputError(f"there are {len(sheet.cells):,} rows, and the limit is {MOST_ROWS:,}.")
    _ask_of_rivals(reading)
    ask_of_unused_rates(reading, RATE_WORDS)
    names = sheet.cells[headings["dam"]]
    names = names.mask(names == "", sheet.cells[headings.get("name", headings["dam"])])
    sheet = reading.sheet = sheet.only(~names.map(is_total).astype(bool))
    columns = {role: _reader(role)(sheet, heading) for role, heading in headings.items()}
    rows = [_row(number, columns) for number in sheet.cells.index]
    cost_heading = sheet.label(headings["cost"])
    sign = _sign(cost_heading, sheet.cells[headings["cost"]])
    rates = {name: sheet.label(headings[name]) for name in RATE_WORDS if name in headings}
    table = Table(rows, cost_heading, sign, rates, reading.notes)
    reading.set_aside("remarks", *filter(is_a_remark, reading.unexplained))
    # Words alone, such as an owner's name, can be no rate, cost or setting.
    spare = [
        h for h in sheet.cells if h not in (*reading.roles, *reading.given) and not is_a_remark(h)
    ]
    if figures := [h for h in spare if re.search(r"\d", "".join(sheet.sample(h)))]:
        table.warnings.append(
            Note(
                f"In the table of measures, {quoted(figures)} went unused.",
                "Any cost or effect that stands there is not in the plan.",
                Phrase("Say what it holds, or give {}.", Setting("role", f"{figures[0]}=ignore")),
            )
        )
    return table


def _ask_of_rivals(reading: Reading) -> None:
    """Beside a plain Cost or Passage, a second may be the one that holds for the measure."""
    sheet, used = reading.sheet, reading.headings
    spare = [h for h in sheet.cells if h not in (*reading.roles, *reading.given)]
    for role in (r for r in ("cost", *RATE_WORDS) if r in used and used[r] not in reading.given):
        if role == "cost":
            rivals = [h for h in spare if LAYOUT.role_of(h) == role]
        else:
            rivals = [h for h in spare if rate_hinted(sheet, h) == role and not is_of_today(h)]
            rivals = [h for h in rivals if "shad" in words(h) or "shad" not in words(used[role])]
        figured = [h for h in rivals if re.search(r"\d", "".join(sheet.sample(h)))]
        if others := [h for h in figured if not sheet.cells[h].equals(sheet.cells[used[role]])]:
            reading.doubt(reading.ask_which(role, [used[role], *others]))


def _row(number: int, columns: dict[str, dict[int, Any]]) -> Row:
    cells = {role: column[number] for role, column in columns.items() if number in column}
    values = {name: cells[name] for name in BY_DAM if name in cells}
    for name, value in cells.get("settings", {}).items():
        if values.setdefault(name, value) is not value:
            raise InputError(
                f"row {number}: {label_of(Settings, name)} is given twice.", remedy="Keep one."
            )
    return Row(
        number=number,
        dam=cells.get("dam", ""),
        name=cells.get("name", ""),
        cost=cells.get("cost"),
        values=values,
        removes=cells.get("remove"),
        energy_mwh=cells.get("energy"),
        today={role: cells[role] for role in TODAY if role in cells},
    )


def _reader(role: str) -> Callable[[Sheet, str], dict[int, Any]]:
    """What makes a column's filled cells, by row, into values."""
    if role in ("dam", "name"):
        return texts_in
    if role in (*RATE_WORDS, *TODAY):
        return _rates
    own = {"cost": _costs, "remove": _marks, "energy": _energy, "settings": _assignments}
    return own.get(role) or (lambda sheet, heading: setting_in(sheet, heading, role))


def _rates(sheet: Sheet, heading: str) -> dict[int, Any]:
    cells = filled_in(sheet, heading)
    for row, cell in cells.items():
        if cell.startswith("+"):
            raise InputError(
                f"row {row}, column {heading!r}: {cell[:60]!r} reads as a rise.",
                remedy="Give the rate that holds after the measure, with no sign.",
            )
    drawn = {row: cell for row, cell in cells.items() if cell.endswith(")")}
    if drawn and counts_losses(heading):
        raise InputError(
            f"row {min(drawn)}, column {heading!r}: a distribution cannot be taken from 100%.",
            remedy="Give the share that passes or survives, under a heading that says so.",
        )
    shares = rates_in(rewritten(sheet, heading, dict.fromkeys(drawn, "")), heading)
    return shares.dropna().to_dict() | drawn


def _costs(sheet: Sheet, heading: str) -> dict[int, Any]:
    parts = {row: figure_and_multiple(cell) for row, cell in filled_in(sheet, heading).items()}
    bare = rewritten(sheet, heading, {row: figure for row, (figure, _) in parts.items()})
    # "$250,000" is never 250 dollars, for money has no third decimal.
    signed = "".join(sheet.cells[heading]) + heading
    in_millions = re.search(r"(?i)000.?000|million|(?<![a-z])mm?(?![a-z])", heading)
    if sheet.separator != ";" and not in_millions:
        grouped = {
            row: figure.replace(",", "")
            for row, (figure, times) in parts.items()
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", figure)
            and times <= 1000
            and (re.search(r"[$£]", signed) or (times > 1 and "€" not in signed))
        }
        bare = rewritten(bare, heading, grouped)
    for row, (figure, times) in parts.items():
        doubtful = times == 1 and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", figure)
        typed = sheet.stored is None and sheet.separator != ";" and not in_multiples(heading)
        if doubtful and typed and re.search("[$€£]", signed):
            raise InputError(
                f"row {row}, column {heading!r}: {figure} could be {float(figure):g} or "
                f"{figure.replace('.', '')}.",
                remedy="Write the sum with no point between its thousands.",
            )
    costs = {
        row: multiplied(figure, parts[row][1])
        for row, figure in bare.numbers(heading, BLANKS).dropna().to_dict().items()
    }
    for row, cost in costs.items():
        if parts[row][1] != 1 and in_multiples(sheet.label(heading)):
            raise InputError(
                f"row {row}, column {heading!r}: both the cell and the heading give a multiple.",
                remedy="Write a bare figure in the heading's unit.",
            )
        if not 0 <= cost <= MOST_MONEY:
            raise InputError(
                f"row {row}, column {heading!r}: {cost:g} is not a cost.", remedy="Give 0 or more."
            )
    return costs


def in_multiples(heading: str) -> bool:
    """Whether costs are in thousands or millions, as under "Cost ($1000)"."""
    return bool(re.search(r"(?i)000|thousand|million|(?<![a-z])(k|mm?)(?![a-z])", heading))


def _sign(heading: str, cells: pd.Series) -> str:
    signs = set(re.findall("[$€£]", heading + "".join(cells)))
    if len(signs) > 1:
        raise InputError(
            f"column {heading!r} mixes {listed(sorted(signs))}.", remedy="Use one currency."
        )
    return "" if in_multiples(heading) else "".join(signs)


def _energy(sheet: Sheet, heading: str) -> dict[int, Any]:
    figures, units = sheet.amounts(heading, BLANKS)
    usual = next(iter(units_named(sheet.label(heading), ENERGY)), unit_spelt("MWh"))
    if other := re.search("[%$€£]", sheet.label(heading)):
        raise InputError(f"column {heading!r}: give the energy in MWh a year, not in {other[0]}.")
    found = {}
    for row, figure in figures.dropna().to_dict().items():
        if (unit := unit_spelt(units[row], ENERGY) if units[row] else usual) is None:
            raise InputError(f"row {row}, column {heading!r}: give MWh a year, not {units[row]}.")
        found[row] = figure * per("MWh", unit)
    return found


def _marks(sheet: Sheet, heading: str) -> dict[int, Any]:
    marks = filled_in(sheet, heading)
    for row, cell in marks.items():
        if folded(cell) not in _YES | _NO:
            raise InputError(f"row {row}, column {heading!r}: write yes or no, not {cell[:60]!r}.")
    return {row: folded(cell) in _YES for row, cell in marks.items()}


def _assignments(sheet: Sheet, heading: str) -> dict[int, Any]:
    found: dict[int, dict[str, str]] = {}
    for row, cell in filled_in(sheet, heading).items():
        with located(f"row {row}, column {heading!r}"):
            for pair in re.split(r"[\s,;]+(?=[\w-]+\s*=)", cell.rstrip(";")):
                key, equals, value = pair.partition("=")
                if not equals:
                    raise InputError(f"write KEY=VALUE, such as rack_gap_mm=25, not {pair[:60]!r}.")
                if (name := field_name(Settings, key.strip())) not in BY_DAM:
                    raise InputError(
                        f"{name} is not set dam by dam.", remedy="Give it as an option."
                    )
                if name in found.setdefault(row, {}):
                    raise InputError(f"{name} is given twice.", remedy="Keep one.")
                found[row][name] = value.strip()
    return found
