"""Three real changes at dams, each projected from before it and set beside the later counts.

    python benchmarks/changes.py DATA [--out DIR] [--capacity-from habitat]

DATA is as for hindcast.py. The rivers' areas and distances are unchecked or guessed, and so is
every rate. The outcomes were known beforehand.
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd
from hindcast import plain_river

import shad_abm

ACRE_HA = 0.4047
ST_CROIX = plain_river(
    "St. Croix",
    "penobscot",
    {"Milltown": 1, "Woodland": 15, "Grand Falls": 30},
    [acres * ACRE_HA for acres in (0, 358, 1_174, 59_421)],
    last_km=100,
)
COLUMBIA = plain_river(
    "Columbia", "connecticut", {"Bonneville": 234, "Celilo": 323}, (11_700, 4_450, 15_800), 500
)
HOW = {"seed": 1, "workers": 1}
ALEWIFE = {"species": "alewife", "downstream": 0.9, "timing_rule": "once"}


def st_croix_reopened(counts, folder, method):
    fitted = shad_abm.fit(
        ST_CROIX,
        counts=counts[counts["year"].isin([2002, 2010, 2012])],
        upstream={"woodland": 0, "grand_falls": 0},
        fix={"upstream.milltown": 0.75},
        changes={2008: {"upstream": {"woodland": 0.75}}},
        out=folder("fit"),
        **ALEWIFE | method | HOW,
    )
    return fitted, shad_abm.score(
        fit=fitted,
        changes={2013: {"upstream": {"grand_falls": 0.75}}},
        counts=counts[counts["year"] >= 2002],
        leave_out="2013-2016",  # Their fish hatched before the change.
        out=folder("score"),
        **HOW,
    )


def st_croix_shut(counts, folder, method):
    return None, shad_abm.score(
        ST_CROIX,
        first_year=1987,
        start_run=2_625_000,
        upstream=0.75,
        changes={1991: {"upstream": {"grand_falls": 0}}, 1995: {"upstream": {"woodland": 0}}},
        counts=counts[counts["year"] <= 2002],
        leave_out=1987,
        out=folder("score"),
        **ALEWIFE | HOW,
    )


def celilo_flooded(counts, folder, method):
    fitted = shad_abm.fit(
        COLUMBIA,
        counts=counts[counts["year"] <= 1956],
        upstream={"celilo": 0},
        downstream=0.9,
        out=folder("fit"),
        **method | HOW,
    )
    return fitted, shad_abm.score(
        fit=fitted,
        changes={1957: {"remove": "celilo"}},
        counts=counts[counts["year"] <= 1971],
        leave_out="1957-1961",
        out=folder("score"),
        **HOW,
    )


TESTS = {
    st_croix_reopened: ("st_croix", "Milltown"),
    st_croix_shut: ("st_croix", "Milltown"),
    celilo_flooded: ("bonneville", "Bonneville"),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, metavar="DIR", help="Keep the fits and the figures.")
    parser.add_argument("--capacity-from", default="counts")
    given = parser.parse_args()
    warnings.simplefilter("ignore", shad_abm.InputWarning)  # They are printed below.
    for test, (series, dam) in TESTS.items():
        table = pd.read_csv(given.data / f"series/{series}.csv")[["year", "count"]].assign(dam=dam)

        def folder(what, name=test.__name__):
            return given.out and given.out / f"{name}_{what}"

        fit, scored = test(table, folder, {"capacity_from": given.capacity_from})
        print(f"{test.__name__}: {scored.summary['answer']}", flush=True)
        for warning in fit.summary["warnings"] if fit else ():
            print(f"  The fit warned: {warning}")
