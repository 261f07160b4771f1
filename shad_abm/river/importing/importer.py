"""A river from a table of dams. Whatever the table cannot say is an option or is stated."""

import os
from pathlib import Path
from typing import Any

from shad_abm.common.errors import located
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.reading import few
from shad_abm.parameters.declare import whole_in
from shad_abm.river.assumptions import as_written
from shad_abm.river.habitat import METRIC_FISH_PER_ACRE
from shad_abm.river.importing.columns import RATE_WORDS
from shad_abm.river.importing.course import Course
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.habitat import settle_habitat
from shad_abm.river.importing.options import ByDam, ImportOptions, again, ask, at, bounded
from shad_abm.river.importing.species_columns import Whose
from shad_abm.river.importing.species_sections import species_sections
from shad_abm.river.importing.table import read_dams
from shad_abm.river.importing.writing import river_toml
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.river.schema import FORMAT_VERSION, LATITUDES, MOST_HABITAT, MOST_REACHES

_PathLike = str | os.PathLike[str]
_USUAL_LATITUDE_DEG = 42
_FAR_DEGREES = 2
_VALIDATION = (
    "No published result checks the model on this river. It was imported from a table of dams, "
    "on assumptions that its description lists."
)


def draft_river(
    path: Path, options: ImportOptions, whose: Whose, by_dam: ByDam
) -> tuple[bytes, DamTable]:
    """The river file that a table of dams makes, and the table as it was read."""
    latitude = bounded("latitude_deg", options.latitude_deg, LATITUDES)
    below = bounded("habitat_below", options.habitat_below, (0, MOST_HABITAT))
    entry = whole_in(at("entry_km"), options.entry_km or 0, (0, MOST_REACHES))
    dams = read_dams(path, options, entry, whose, by_dam)
    name = options.name or path.stem
    latitude, temperature = _climate(latitude, options.normals, dams)
    if options.entry_km is None:
        dams.assume("Fish enter at km 0.", ask("entry_km", 0), remedy=again("entry_km"))

    with located(path):
        course = Course(dams, options.main_stem, name)
        course.join(options.forks or {}, options.leaves or {})
        course.measure(entry, options.km_from_fork)
        below = settle_habitat(dams, course, options, below)
    defaults, parts = _defaults(dams, course), _parts(course, below)
    with located(path):
        species = species_sections(dams, course, options, [unit["id"] for unit in parts["units"]])
    document = {
        "format_version": FORMAT_VERSION,
        "name": name,
        "latitude_deg": latitude,
        "entry_km": entry,
        "habitat_unit": dams.habitat_unit,
        **({"fish_per_habitat_unit": METRIC_FISH_PER_ACRE} if dams.habitat_unit == "acres" else {}),
        "validation": _VALIDATION,
        "sources": [f"Dams: {path.name}. {dams.account.said}"],
        "assumptions": list(map(as_written, dams.assumptions)),
        **parts,
        "columns": dams.account.columns,
        "defaults": defaults,
        "scenarios": {"no-dams": {"remove": "all"}, "no-passage": {"upstream": 0}},
        "temperature": temperature,
        "species": species,
    }
    return river_toml(document).encode(errors="replace"), dams


def _climate(
    latitude: float | None, normals: River | _PathLike | None, table: DamTable
) -> tuple[float, dict[str, Any]]:
    questions = []
    if normals is not None:
        with located(at("normals")):
            lender = load_river(normals)
    else:
        rivers = {id_: load_river(id_) for id_ in built_in_rivers()}
        near = _USUAL_LATITUDE_DEG if latitude is None else latitude
        nearest = min(rivers, key=lambda id_: abs(rivers[id_].file.latitude_deg - near))
        lender, questions = rivers[nearest], [ask("normals", nearest, choices=rivers)]
    theirs = lender.file.latitude_deg
    if latitude is None:
        latitude = theirs
        table.assume(
            f"The latitude is the {lender.name}'s, {theirs:g}° north.",
            ask("latitude_deg", theirs),
            remedy=again("latitude_deg"),
        )
    gap = abs(latitude - theirs)
    far = f"That river is {gap:.0f}° of latitude away, so they are likely far off."
    table.assume(
        f"Water temperatures are borrowed from the {lender.name}.",
        *questions,
        risk=far * (gap > _FAR_DEGREES),
        remedy=Phrase(
            "To use your own, run with {}. To borrow another river's, "
            "import the table again with {}.",
            Setting("temperature", "FILE"),
            Setting("normals"),
        ),
        unless="temperature",
    )
    # Warming trends are projections for the lender alone.
    return latitude, lender.file.temperature.model_dump(exclude={"warming_c_per_decade"})


def _parts(course: Course, habitat_below: float) -> dict[str, list[dict[str, Any]]]:
    stem = course.stem
    lowest = (stem.dams or course.branches[1].dams)[0]
    foot = {"id": f"below_{lowest.id}", "name": f"Below {lowest.name}"}
    units = [foot | {"first_km": stem.first_km, "habitat": habitat_below}]
    channels, barriers = [], []
    for branch in course.branches:
        channel: dict[str, Any] = {"id": branch.id, "name": branch.name}
        channel |= {"first_km": branch.first_km, "last_km": branch.last_km}
        on = {}
        if branch.parent is not None:
            channel |= {"leaves": branch.parent.id, "upstream_share": branch.share}
            on = {"channel": branch.id}
        channels.append(channel)
        for dam in branch.dams:
            barriers.append({"name": dam.name, **on, "km": dam.reach})
            unit = {"id": f"above_{dam.id}", "name": f"Above {dam.name}", **on}
            units.append(unit | {"first_km": dam.reach, "habitat": dam.habitat})
    return {"channels": channels, "barriers": barriers, "units": units}


def _defaults(table: DamTable, course: Course) -> dict[str, Any]:
    timed = table.settings.get("eventual_passage", {})
    table.assume(
        "A passage rate is the share that passes in the whole season (timing rule “once”)."
        + " At a dam with an eventual passage, it is the share that passes in time." * bool(timed),
        unless="timing_rule",
    )
    if untimed := timed.keys() - table.settings.get("hours", {}).keys():
        names = few([dam.name for dam in table.dams if dam.id in untimed])
        table.assume(
            f"The table gives no time allowed for {names}, so it is 24 hours.",
            risk="If the passage there is within a longer time, fish are held too briefly.",
            remedy="Add a column headed Time allowed (hours).",
            unless="hours",
            warn=True,
        )
    if any(
        name.startswith(("fishway", "attraction")) and name.endswith("m3_s")
        for name, given in table.settings.items()
        if given
    ):
        table.assume(
            "Some fishways follow the river's flow, which the table does not hold.",
            remedy=Phrase("Give every run {}.", Setting("discharge", "FILE")),
            unless="discharge",
        )
    table.assume(
        "Life history is the Penobscot's, except that spawning runs from about 750 to 1,250 "
        "degree-days after arrival, and surplus eggs drift down to units with room (capacity "
        "“spill”).",
        remedy=Phrase(
            "A run that starts before March needs its own {}.", Setting("arrival_first_day")
        ),
        unless="species",
    )
    defaults: dict[str, Any] = {
        "timing_rule": "once",
        "capacity": "spill",
        "spawn_start_degree_days": "normal(750, 50)",
        "spawn_end_degree_days": "normal(1250, 50)",
    }
    dams = [dam for branch in course.branches for dam in branch.dams]
    for role in RATE_WORDS:
        if given := {dam.id: dam.rates[role] for dam in dams if role in dam.rates}:
            defaults[role] = given
    return defaults | {name: given for name, given in table.settings.items() if given}
