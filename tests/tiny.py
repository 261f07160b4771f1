"""Rivers and life histories small enough to solve by hand."""

import numpy as np

from shad_abm import ShadModel

TABLES = ("years", "ages", "units", "dams", "ledger")

# The water is always 20 °C, and every fish arrives on day 100 with 100 km a day in it. It starts
# to spawn that evening, so it swims for one day, at full motivation. A female then lays a batch of
# 1,000 eggs a day for 10 days.
PLAIN_LIFE = {
    "years": 1,
    "start_run": 10_000,
    "arrival_first_day": 100,
    "arrival_last_day": 100,
    "speed_bl_s": 10,
    "tortuosity": 1,
    "spawn_start_degree_days": 10,
    "spawn_end_degree_days": 210,
    "batch_eggs_first": 1000,
    "batch_eggs_repeat": 1000,
    "batch_interval_days": 1,
    "female_share": 0.5,
    "prespawn_survival": 1,
    "postspawn_survival": 1,
    "egg_survival": 0.001,
    "marine_survival": 0.5,
}


def swims_for(days):
    """Parameters under which a fish has this many days to swim."""
    return {"spawn_start_degree_days": 20 * days - 10, "spawn_end_degree_days": 10_000}


def straight(n_dams, habitat=1e9):
    """Dams d1, d2, ... at km 1, 2, ..., with unit u0 below them and u1, u2, ... above each."""
    return {
        "format_version": 1,
        "name": "Tiny",
        "latitude_deg": 44,
        "temperature": {"days": [1], "normal_c": [20], "anomaly_sd_c": 0},
        "channels": [{"id": "main", "first_km": 0, "last_km": n_dams + 5}],
        "barriers": [{"id": f"d{km}", "km": km} for km in range(1, n_dams + 1)],
        "units": [{"id": f"u{km}", "first_km": km, "habitat": habitat} for km in range(n_dams + 1)],
    }


def braided(up=0.3, down=0.2):
    """Dam `left` on the main stem and `right` on a side channel, below the unit `top`."""
    river = straight(0)
    side = {"id": "side", "first_km": 2, "last_km": 3, "leaves": "main", "rejoins": "main"}
    river["channels"].append(side | {"upstream_share": up, "downstream_share": down})
    river["barriers"] = [{"id": "left", "km": 2}, {"id": "right", "channel": "side", "km": 2}]
    river["units"] += [
        {"id": "middle", "first_km": 2, "habitat": 1e9},
        {"id": "aside", "channel": "side", "first_km": 2, "habitat": 1e9},
        {"id": "top", "first_km": 4, "habitat": 1e9},
    ]
    return river


def flow_record(daily_m3_s):
    """A gauge's record from 1 January 2001, in its stored form."""
    daily = " ".join(str(float(flow)) for flow in daily_m3_s)
    return {"name": "a gauge", "first_date": "2001-01-01", "daily_m3_s": daily, "notes": []}


def finished(*arguments, **parameters):
    model = ShadModel(*arguments, **{"rng": 1, **parameters})
    model.run_model()
    return model


def solved(river, **parameters):
    return finished(river, **PLAIN_LIFE | parameters)


def by(model, table, column):
    """Year 1 of a column, by unit or dam."""
    rows = model.table(table).query("year == 1")
    return rows.set_index(table.removesuffix("s"))[column].to_dict()


def assert_same_tables(one, other):
    for name in TABLES:
        assert one.table(name).equals(other.table(name)), name


def assert_accounted_for(model):
    """Every adult of every run has one fate, and the sea neither makes nor loses fish."""
    years = model.table("years").set_index("year")
    fates = model.table("ledger").groupby("year")["fish"].sum()
    np.testing.assert_allclose(fates, years["spawners"], rtol=1e-9)

    lost_young = model.table("dams").groupby("year")["juvenile_deaths_going_down"].sum()
    young = years["juveniles_to_sea"] + lost_young.reindex(years.index, fill_value=0)
    np.testing.assert_allclose(young, years["juveniles"], rtol=1e-9)

    at_sea = years[["immature", "adults_to_sea", "juveniles_to_sea"]].sum(axis=1)
    deaths = ["marine_deaths", "commercial_catch", "bycatch_deaths", "old_age_deaths"]
    next_spring = (years["spawners"] + years["immature"]).shift(-1)
    np.testing.assert_allclose(
        (years[deaths].sum(axis=1) + next_spring)[:-1], at_sea[:-1], rtol=1e-9
    )
