"""Forecasts of real counts, each made from its past alone, beside two simple rules.

    python benchmarks/hindcast.py DATA --out forecasts.csv [--capacity-from habitat]

DATA holds `series/`, whose index.csv describes each river, and `counts/`. The counts are not part
of the project; docs/validation.md says whose they are. Series that the output already holds are not
fitted again. Each forecast is the one that `shad-abm fit --hindcast --seed 1` makes.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

import shad_abm
from shad_abm.fitting import hindcast
from shad_abm.fitting.problem import pose
from shad_abm.questions.fit.inputs import Observed, gather
from shad_abm.scenario.request import prepare

RULES = ("last_year", "five_year_mean")
LONG_RECORD_YEARS = 50  # A longer one is forecast from every third year, to save time.


def plain_river(name, like, dams, hectares, last_km):
    """One channel with the water and defaults of a built-in river, and a unit above each dam."""
    model = shad_abm.load_river(like).document()
    units = zip([0, *dams.values()], hectares, strict=True)
    return {key: model[key] for key in ("format_version", "latitude_deg", "temperature")} | {
        "name": name,
        "habitat_unit": "hectares",
        "channels": [{"id": "main", "first_km": 0, "last_km": last_km}],
        "barriers": [{"name": dam, "km": km} for dam, km in dams.items()],
        "units": [
            {"id": f"above_km_{km}", "first_km": km, "habitat": habitat} for km, habitat in units
        ],
        "defaults": model["defaults"],
    }


def all_series(data):
    """By name: the river, the species and the counts."""
    index = pd.read_csv(data / "series/index.csv").dropna(subset="model_as")
    found = {}
    for row in index.itertuples():
        km, hectares = int(row.dam_km), (row.habitat_below_ha, row.habitat_above_ha)
        river = plain_river(row.river, row.water_like, {"Weir": km}, hectares, max(20, 2 * km))
        counts = pd.read_csv(data / f"series/{row.series}.csv").assign(dam="Weir")
        found[row.series] = river, row.model_as, counts
    found["essex"] = "merrimack", "shad", data / "counts/essex.csv"
    # Its sizes are round guesses.
    river = plain_river("Herring River", "merrimack", {"Weir": 2}, (40, 360), 20)
    counts = pd.read_csv(data / "counts/herring_river.csv")[["year", "count"]].assign(dam="Weir")
    return found | {"herring_river": (river, "alewife", counts)}


def posed(river, species, counts, capacity_from):
    request = prepare(river, None, {"species": species})
    evidence = gather(Observed(counts), request.river, request.settings).evidence
    years = {"first_year": evidence.first_year, "years": len(evidence.years) + max(hindcast.AHEAD)}
    settings = request.at(years).settings
    return pose(request.river, settings, evidence, {}, capacity_from=capacity_from)


def scores(forecasts):
    """By series and years ahead, and then for all, with each series weighted equally."""
    errors = hindcast.log_error(forecasts, "model")
    bias = errors.groupby([forecasts["dam"], forecasts["ahead"]]).mean().rename("log_bias")
    each = hindcast.scores_of(forecasts).join(bias, on=["dam", "ahead"])
    whole = each.drop(columns="dam").groupby("ahead").mean()
    whole["forecasts"] = each.groupby("ahead")["forecasts"].sum()
    whole["over_better_rule"] = whole["model"] / whole[list(RULES)].min(axis=1)
    for ahead, rows in each.groupby("ahead"):  # An interval, from resampling whole series.
        picks = np.random.default_rng(1).integers(len(rows), size=(10_000, len(rows)))
        better = whole.loc[ahead, list(RULES)].idxmin()
        ratios = rows["model"].to_numpy()[picks].sum(1) / rows[better].to_numpy()[picks].sum(1)
        whole.loc[ahead, ["low", "high"]] = np.quantile(ratios, [0.025, 0.975])
    return each, whole


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")
    parser.add_argument("--capacity-from", default="counts")
    given = parser.parse_args()
    done = [pd.read_csv(given.out)] if given.out.exists() else []
    for name, series in all_series(given.data).items():
        if not any(name in set(table["dam"]) for table in done):
            start, problem = time.process_time(), posed(*series, given.capacity_from)
            every = 3 if len(problem.evidence.years) > LONG_RECORD_YEARS else 1
            origins = list(hindcast.targets(problem.evidence))[::every]
            rows = [row for year in origins for row in hindcast.forecasts_from(problem, year, 1)]
            done.append(pd.DataFrame(rows).assign(dam=name))
            pd.concat(done).to_csv(given.out, index=False)
            print(f"{name}: {time.process_time() - start:.0f} s of CPU", flush=True)
    for table in scores(pd.concat(done, ignore_index=True)):
        print(table.round(2).to_string())
