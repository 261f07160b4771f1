"""`larvae`: where and when a river can turn eggs into juveniles."""

import os
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.common.progress import progress_bar
from shad_abm.companions.larvae.course import course_of
from shad_abm.companions.larvae.juvenile_index import read_index
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.companions.larvae.results import FILES, Results
from shad_abm.companions.larvae.scenarios import SCENARIOS, all_years
from shad_abm.companions.larvae.water import Water
from shad_abm.companions.larvae.words import LIMITS, story_of
from shad_abm.environment.gauges.years import years_in_words
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.findings.findings import Findings, saving
from shad_abm.parameters.declare import whole_in
from shad_abm.river.river import load_river
from shad_abm.scenario.request import RiverLike

_PAPERS_RIVER = "connecticut"


@recorded
def larvae(
    river: RiverLike = None,
    *,
    drift: bool = False,
    dams: bool = False,
    temperature: Any = None,
    discharge: Any = None,
    juvenile_index: Any = None,
    channel: str | None = None,
    years: int | str | None = None,
    map_year: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
    **parameters: Any,
) -> Findings:
    """An index of recruitment by day and km of spawning, after Marschall et al. (2020).

    Args:
        river: A built-in river's name, a river file, or a `River`. By default the Connecticut.
        drift, dams: The scenario to report on: whether eggs and small larvae drift, and whether
            dams have pools. All four scenarios are always run, and compared.
        temperature, discharge: A gauge record (a file, a Series, a `Gauge`, or a dict of `file`
            and the options of `read_gauge`), or a dict of records by km. Without them,
            temperatures are generated and discharge is assumed.
        juvenile_index: A survey to correlate with: a file, or a Series or dict by year.
        channel: Follow the river from the mouth up this channel, instead of the main stem.
        years: How many years to generate (20), or with gauges which to use, as "1995-2004".
        map_year: The year of the heat maps. By default, that of the median potential.
        seed: For generated temperatures. Without one, one is drawn and reported.
        **parameters: Any name that `shad-abm parameters larvae` lists.

    Raises:
        InputError: If any of these cannot be used.
    """
    for name, value in (("drift", drift), ("dams", dams)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name}: give True or False, not {value!r}.")
    scenario = next(each for each in SCENARIOS if (each.drift, each.dams) == (drift, dams))
    settings = Parameters.parse(parameters)
    loaded = load_river(_PAPERS_RIVER if river is None else river)
    course = course_of(loaded, channel, settings)
    water = Water(loaded, course, settings, temperature, discharge, years, seed)
    index = None if juvenile_index is None else read_index(juvenile_index, water)
    if map_year is not None:
        map_year = whole_in("map_year", map_year, (1, 9999))
        if map_year not in water.years:
            held = years_in_words(np.array(water.years))
            raise InputError(
                naming("{map_year}: {} is not modelled.", map_year),
                remedy=naming("Choose from {}.", held),
            )

    with saving("larvae", out, overwrite, FILES) as keep:
        with progress_bar("Years", len(water.years), progress) as advance:
            outcome = all_years(water, advance)
        results = Results(loaded.name, water, scenario, outcome, index, map_year)
        findings = Findings(
            story_of(results), results.summary(), results.tables, results.drawings, results.by_year
        )
        asked = {
            "drift": scenario.drift,
            "dams": scenario.dams,
            "channel": course.channel,
            "years": water.years,
            "map_year": results.map_year,
            "juvenile_index": None if index is None else index.to_dict(),
            "gauges": water.stored(),
            "river": loaded.document(),
        }
        return keep(findings, companion_manifest("larvae", settings, water.seed, asked, LIMITS))
