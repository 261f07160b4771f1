"""Remake the rivers' scenario `today` from today.toml, and set it beside the observations.

    python benchmarks/today.py [RIVER ...] [--write] [--out DIR]

The scenario holds what was assumed, the median of each fitted value, and the fitted run of the
last year. With --out, each fit is kept too, and `--fit DIR/RIVER` then carries its uncertainty.
"""

import argparse
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import shad_abm

HERE = Path(__file__).parent
RIVERS = tomllib.loads((HERE / "today.toml").read_text(encoding="utf-8"))
YOUNGEST_AGED = 3


def fit(river, out):
    known = RIVERS[river]
    counts = [(d, int(y), n) for d, years in known["counts"].items() for y, n in years.items()]
    ages = [
        (int(year), age, fish)
        for year, tally in known.get("ages", {}).items()
        for age, fish in enumerate(tally, YOUNGEST_AGED)
    ]
    return shad_abm.fit(
        river,
        counts=pd.DataFrame(counts, columns=["dam", "year", "count"]),
        ages=pd.DataFrame(ages, columns=["year", "age", "fish"]) if ages else None,
        tagged=known.get("tagged"),
        fix=known.get("fix"),
        seed=1,
        workers=1,
        out=out and f"{out}/{river}",
        **known["given"],
    )


def scenario_of(river, fitted):
    known, summary = RIVERS[river], fitted.summary
    values = {name: row["median"] for name, row in summary["parameters"].items()}
    last_year = max(row["year"] for row in summary["fitted"])
    values["start_run"] = next(row["median"] for row in summary["run"] if row["year"] == last_year)
    scenario = {k: dict(v) if isinstance(v, dict) else v for k, v in known["given"].items()}
    for label, value in (known.get("fix", {}) | values).items():
        name, _, dam = label.partition(".")
        if dam:
            scenario[name][dam] = float(f"{value:.2g}")
        elif not name.startswith("count_"):
            scenario[name] = float(f"{value:.3g}")
    if unreached := summary["explanation"]["unreached_units"]:
        scenario["unreached_units"] = unreached
    return scenario


def as_toml(value):
    if isinstance(value, list):
        return json.dumps(value)
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + " }"
    return f"{value:_.0f}" if value >= 1000 else f"{value:g}"


def write(river, scenario):
    path = HERE.parent / "rivers" / f"{river}.toml"
    lines = "".join(f"{name} = {as_toml(value)}\n" for name, value in scenario.items())
    text = path.read_text(encoding="utf-8")
    text, found = re.subn(r"(?m)(?<=^\[scenarios\.today\]\n)(.+\n)*", lines, text)
    assert found == 1, f"{path} needs one [scenarios.today]"
    path.write_text(text, encoding="utf-8")


def beside_the_observations(river, scenario):
    run = shad_abm.run(river, scenario=scenario, replicates=200, seed=1, workers=1)
    for dam, counts in RIVERS[river]["counts"].items():
        passed = run.dams[run.dams["dam"] == dam].set_index("year")["passed"]
        early, late = passed.loc[passed.index <= 10], passed.loc[passed.index > 40]
        low, high = np.percentile(late, [2.5, 97.5])
        print(
            f"  {dam}: counted {min(counts.values()):,} to {max(counts.values()):,}; passes "
            f"{early.mean():,.0f} in years 1-10, and {late.mean():,.0f} in years 41-50 "
            f"(median {late.median():,.0f}; 95% of years {low:,.0f} to {high:,.0f})"
        )
    ages = run.ages[run.ages["year"] > 40].groupby("age")["spawners"].sum()
    young = ages.loc[:4].sum() / ages.sum()
    print(f"  mean age {np.average(ages.index, weights=ages):.2f}; {young:.0%} aged 4 or less")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rivers", nargs="*", default=list(RIVERS))
    parser.add_argument("--write", action="store_true", help="Put the result in rivers/.")
    parser.add_argument("--out", metavar="DIR")
    given = parser.parse_args()
    for name in given.rivers:
        today = scenario_of(name, fit(name, given.out))
        print(name, as_toml(today), flush=True)
        if given.write:
            write(name, today)
        beside_the_observations(name, today)
