"""The `[species.NAME]` sections of an imported river, from the columns for each species."""

from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Gravity
from shad_abm.files.sheets.reading import few
from shad_abm.files.sheets.told import IGNORE
from shad_abm.river.habitat import FISH
from shad_abm.river.importing.columns import RATE_WORDS
from shad_abm.river.importing.course import Course
from shad_abm.river.importing.dams import DamTable, SpeciesColumn
from shad_abm.river.importing.habitat import settle_habitat
from shad_abm.river.importing.options import ImportOptions

_Section = dict[str, Any]


def species_sections(
    table: DamTable, course: Course, options: ImportOptions, unit_ids: list[str]
) -> dict[str, _Section]:
    """This overwrites the course's habitat and shares, so call it when they have been used."""
    sections: dict[str, _Section] = {}
    if table.guessed_for:
        sections[table.guessed_for] = {"habitat_is_a_guess": True}
    for column, read in table.of_species.items():
        try:
            own = read()
            if column.role == "habitat":
                values, defaults, said = _habitat(own, course, options, unit_ids)
            else:
                values, (defaults, said) = {}, _rates(own, column)
        except InputError as error:
            if column.told:
                raise
            # The table is still good for every other species.
            fact = f"Column {column.heading!r} was left out: " + error.note.fact
            table.assume(fact, remedy=error.note.remedy, gravity=Gravity.CAUTION, warn=True)
            if column.heading not in table.headings.values():
                table.account.columns[column.heading] = IGNORE
            continue
        section = sections.setdefault(column.fish, {"sources": [], "defaults": {}})
        what, label = RATE_WORDS.get(column.role, column.role), own.labels[column.role]
        section["sources"].append(f"The {what} of {column.fish}: the table's {label!r}.")
        section["defaults"] |= defaults
        section |= values
        table.assume(f"Column {label!r} gives {column.fish} their own {what}. {said}".rstrip())
        for text in own.assumptions:
            about_it = repr(label) in text or repr(column.heading) in text
            if about_it and text not in table.assumptions:
                table.assumptions.append(text)
    return sections


def _habitat(
    own: DamTable, course: Course, options: ImportOptions, unit_ids: list[str]
) -> tuple[_Section, _Section, str]:
    course.take_habitat(own)
    below = settle_habitat(own, course, options, None)
    amounts = [below, *(dam.habitat for branch in course.branches for dam in branch.dams)]
    shares = {branch.id: branch.share for branch in course.branches[1:]}
    said = ["It is in adult fish." if own.habitat_unit == FISH else f"It is in {own.habitat_unit}."]
    if own.mouth is None:
        said.append('They have none below the first dam, unless you add a row named "Mouth".')
    if len(shares) > len(options.shares or ()):
        said.append("They divide at forks in proportion to it.")
    values = {
        "habitat_unit": own.habitat_unit,
        "habitat": dict(zip(unit_ids, amounts, strict=True)),
    }
    return values, {"upstream_share": shares} if shares else {}, " ".join(said)


def _rates(own: DamTable, column: SpeciesColumn) -> tuple[_Section, str]:
    given = {dam.id: dam.rates[column.role] for dam in own.dams if dam.rates}
    lacking = [dam.name for dam in own.dams if not dam.rates]
    said = f"It has none for {few(lacking)}, so the river's own stands in." if lacking else ""
    return {column.role: given} if given else {}, said
