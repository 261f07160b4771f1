"""`shad-abm gauge`."""

from typing import Annotated, Any

from typer import Argument, Option

from shad_abm.cli import options
from shad_abm.common.errors import InputError


def _text(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_, show_default=False)


Site = Annotated[str | None, _text("ID", "The site to read, in a file of several.")]
Column = Annotated[str | None, _text("HEADING", "The one column of values to read.")]
Unit = Annotated[str | None, _text("C|F|cfs|m3/s", "The unit, where the file leaves it in doubt.")]
DateOrder = Annotated[str | None, _text("mdy|dmy|ymd", "How to read a date such as 03/04/2020.")]
Century = Annotated[int | None, _text("1900|2000", "The century in which two-digit years start.")]
Sheet = Annotated[str | None, _text("NAME", "The worksheet to read, in a workbook of several.")]
READING = ("site", "column", "unit", "date_order", "century", "sheet", "role")
RECORDS = ("temperature", "discharge")


def check_reading(reading: dict[str, Any], has_record: bool) -> None:
    """Refuse options that say how to read a record, when none is given."""
    if reading and not has_record:
        flag = next(iter(reading)).replace("_", "-")
        raise InputError(f"--{flag} says how to read a gauge record. Add --temperature FILE.")


def reading_of(kind: str, reading: dict[str, Any], both: bool) -> dict[str, Any]:
    """How to read a temperature or a discharge. With `both`, an option goes to the one it suits."""
    from shad_abm.environment.gauges.headings import unit_in

    own, other = dict(reading), "discharge" if kind == "temperature" else "temperature"
    unit = unit_in(reading.get("unit", ""))
    if both and unit and (unit.kind == "temperature") != (kind == "temperature"):
        del own["unit"]
    if both and "role" in own:
        own["role"] = [text for text in own["role"] if record_meant(text) != other]
    return own


def record_meant(text: str) -> str | None:
    """The record that a role is for, by the name in front of it or else by the role itself."""
    from shad_abm.environment.gauges.columns import LAYOUT
    from shad_abm.files.sheets.told import role_named

    named = text.partition(":")[0], role_named(LAYOUT, text.rpartition("=")[2])
    return next((name for name in named if name in RECORDS), None)


def gauge(
    file: Annotated[str, Argument(metavar="FILE", help="A USGS download, logger export or table.")],
    site: Site = None,
    column: Column = None,
    unit: Unit = None,
    date_order: DateOrder = None,
    century: Century = None,
    sheet: Sheet = None,
    role: options.Roles = None,
    as_json: options.Json = False,
) -> None:
    """Read a temperature or discharge record, and report what it holds."""
    import numpy as np

    from shad_abm.common.plain import counted, wrapped
    from shad_abm.environment.gauges.read import read_gauge
    from shad_abm.environment.gauges.years import whole_years
    from shad_abm.environment.temperature import DAYS

    record = read_gauge(
        file,
        site=site,
        column=column,
        unit=unit,
        date_order=date_order,
        century=century,
        sheet=sheet,
        role=role,
    )
    # A run has its river's normals to fall back on. Their values do not change which years serve.
    years, notes = whole_years(record.temperature_c, fallback_c=np.zeros(DAYS))
    document = {**record.summary, "whole_years": years.index.tolist(), "whole_year_notes": notes}
    verdict = (
        f"With a season of April to July, the model can use {counted(len(years), 'whole year')}."
    )
    lines = [str(record), "", verdict, *(wrapped(note, "- ") for note in notes)]
    options.show(document, "\n".join(lines), as_json)
