"""The calls whose results are pinned. They use the public interface alone.

A case that a release has pinned must stay as it is. Each release pins only what is new in it.
"""

import contextlib
import functools
import warnings
from unittest import mock

from release_pins import HERE

import shad_abm

TABLES = ("years", "ages", "units", "dams", "ledger", "nutrients")
TRACKED = ("agents", "tracks")


class Wary(shad_abm.Spawner):
    """Overrides all that a user may: traits, routes and passage, and removal."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.speed_bl_s *= 0.9

    def choose_route(self, shares):
        return min(shares) if self.age > 6 else super().choose_route(shares)

    def attempt_passage(self, dam):
        if self.days_at_dam == 2 and self.random.random() < 0.3:
            self.remove()
        return self.days_at_dam < 4 and super().attempt_passage(dam)


class GivesUp(shad_abm.Spawner):
    """Overrides passage alone."""

    def attempt_passage(self, dam):
        return self.days_at_dam < 3 and super().attempt_passage(dam)


class Homing(shad_abm.Spawner):
    """Overrides the route alone."""

    def choose_route(self, shares):
        return max(shares) if self.female else super().choose_route(shares)


class Resting(shad_abm.Spawner):
    """Overrides the day's step: it rests on some days, and may die after it swims."""

    def step(self):
        if self.random.random() < 0.8:
            super().step()
        if self.km > 40 and self.rng.random() < 0.02:
            self.remove()


@contextlib.contextmanager
def among_inputs(release):
    """Work in the folder of a release's input files. A later release may warn of more."""
    with contextlib.chdir(HERE / release / "inputs"), warnings.catch_warnings():
        warnings.simplefilter("ignore", shad_abm.InputWarning)
        yield


ALDER = {"river": "river.toml"}
STANDARD = {"upstream": 0.75, "hours": 48, "downstream": 0.9}
RIVERS = "androscoggin connecticut hudson kennebec merrimack penobscot saco susquehanna"

# Arguments of `run`, over those in `projected`.
FIRST_RUNS = {
    **{river: {"river": river, **STANDARD} for river in RIVERS.split()},
    **{
        f"rule-{rule}": {**ALDER, "timing_rule": rule, "hours": {"all": 60, "weir": 12}}
        for rule in ("published", "exact", "once", "power")
    },
    "defaults": {"years": 25, "n_agents": 1000},
    "named-scenario": {**ALDER, "scenario": "no-dams"},
    "scenario-file": {"scenario": "scenario.toml"},
    "distributions": {
        **ALDER,
        "upstream": {"all": "beta(8, 2)", "weir": "uniform(0.3, 0.9)"},
        "hours": "uniform(24, 96)",
        "downstream": "beta(19, 1)",
        "juvenile_downstream": {"lower_dam": "uniform(0.7, 1)"},
        "bycatch": "uniform(0, 0.1)",
        "downstream_share": {"canal": "beta(2, 6)"},
        "stocked_larvae": "poisson(500000)",
    },
    "deaths": {
        **STANDARD,
        "upstream_mortality": {"all": 0.05, "milford": 0.1},
        "indirect_mortality": 0.03,
        "latent_mortality": {"west_enfield": 0.08},
        "inriver_harvest": 0.1,
        "commercial_harvest": 0.05,
        "bycatch": 0.02,
    },
    "changes": {
        **STANDARD,
        "remove": ["weldon"],
        "changes": {
            3: {"upstream": {"milford": 0.95}, "bycatch": 0.1},
            5: {"remove": "west_enfield", "downstream": "beta(30, 1)"},
        },
    },
    "stocking": {
        **ALDER,
        "stocked_larvae": {"all": 1e6, "top": 2e6},
        "stocked_survival": 0.8,
        "stocking_stop_run": 1000,
        "stocking_stop_years": 3,
    },
    "empty-river": {**ALDER, "start_run": 0, "stocked_larvae": {"upper": 3e6}},
    "blocked": {**ALDER, "upstream": 0, "capacity": "unit", "start_run": 5e6},
    "life-history": {
        **ALDER,
        "maturity": [0, 0, 0.2, 0.6, 1],
        "start_repeat_share": [0, 0, 0, 0.2, 0.5],
        "spawning_days": "residence",
        "marine_survival": 0.5,
        "mass_male": [0.0001, 2.7],
    },
    "winter-run": {**ALDER, "arrival_first_day": 335, "arrival_last_day": 150, "track": True},
    "record-fit": {**ALDER, "temperature": "gauge.csv", "temperature_years": "2021-2021"},
    "record-resample": {**ALDER, "temperature": "gauge.csv", "temperature_use": "resample"},
    "record-sequence": {"temperature": "gauge.csv", "temperature_use": "sequence", "years": 2},
    "warming": {**STANDARD, "warming": "rcp85"},
    "larval-survival": {**ALDER, "larval_survival": "on", "warming": 1.5, "years": 5},
    "tracked": {**STANDARD, "track": True, "years": 3},
    "subclass": {**ALDER, "timing_rule": "exact", "spawner_class": Wary, "track": True, "years": 3},
}
# Arguments of `ShadModel`, over those in `stepped`.
FIRST_MODELS = {
    "daily": {**STANDARD, "time_step": "day", "replicate": 3},
    "daily-subclass": {**ALDER, "timing_rule": "power", "time_step": "day", "spawner_class": Wary},
}

WORKS = {"river": "works.toml", "years": 5}
ALEWIFE = {**ALDER, "species": "alewife"}
BRIEFLY = {"track": True, "years": 2, "n_agents": 30}
MEASURES = "autumn-shutdown night-shutdown added-spill rack-and-bypass new-runners"
SPECIES = "alewife blueback shad-northern shad-southern shad-semelparous"

SECOND_RUNS = {
    **{name: {"species": name, **STANDARD} for name in SPECIES.split()},
    "own-alewife": ALEWIFE,
    "region": {**ALDER, "species": "blueback", "region": "SAT", "timing_rule": "exact"},
    "species-file": {**ALDER, "species": "species.toml", "track": True, "years": 3},
    "sea-temperature": {"species": "shad-northern", "sea_temperature": "rcp85", "first_year": 2030},
    "today": {"river": "merrimack", "scenario": "today-0.2"},
    "adjusted": {
        **ALDER,
        "productivity_multiplier": 1.4,
        "habitat_multiplier": 0.3,
        "swim_multiplier": 0.6,
        "recruitment_sd": 0.5,
        "recruitment_autocorrelation": 0.4,
        "maturity_shift_years": 0.6,
        "arrival_shift_c": -1.5,
        "first_year": 2020,
        "changes": {2023: {"remove": "mill_dam"}},
    },
    "works": WORKS,
    **{f"works-{name}": {**WORKS, "scenario": name} for name in MEASURES.split()},
    "works-measured": {
        **WORKS,
        "turbine_survival": {"lower_mill": "beta(90, 10)"},
        "juvenile_exit_dates": "1 Sep to 15 Oct",
        "spill_effectiveness": {"lower_mill": 2},
        "downstream": {"high_falls": 0.9},
        "temperature": "gauge.csv",
    },
    "gives-up": {**STANDARD, **BRIEFLY, "spawner_class": GivesUp},
    "gives-up-once": {**ALEWIFE, **BRIEFLY, "spawner_class": GivesUp, "hours": 96},
    "homing": {**ALDER, **BRIEFLY, "spawner_class": Homing, "upstream_mortality": 0.1},
    "resting": {**ALDER, **BRIEFLY, "spawner_class": Resting, "timing_rule": "exact"},
    "wary-works": {**WORKS, **BRIEFLY, "spawner_class": Wary},
}
SECOND_MODELS = {
    "daily-herring": {**ALEWIFE, "time_step": "day", "replicate": 2},
    "daily-resting": {"river": "works.toml", "time_step": "day", "spawner_class": Resting},
}

RUNS = {"0.1.0": FIRST_RUNS, "0.2.0": SECOND_RUNS}
MODELS = {"0.1.0": FIRST_MODELS, "0.2.0": SECOND_MODELS}


def projected(track=False, **arguments):
    size = {"seed": 7, "replicates": 2, "workers": 1, "years": 8, "n_agents": 60}
    projection = shad_abm.run(**size | arguments)
    works = ("works",) * (arguments.get("river") == WORKS["river"])
    return {name: getattr(projection, name) for name in TABLES + TRACKED * track + works}


def stepped(**arguments):
    model = shad_abm.ShadModel(**{"rng": 7, "years": 2, "n_agents": 30, "track": True} | arguments)
    model.run_model()
    return {name: model.table(name) for name in TABLES + TRACKED}


@functools.cache
def tables_of(release, case):
    with among_inputs(release):
        if case in RUNS[release]:
            return projected(**RUNS[release][case])
        return stepped(**MODELS[release][case])


@contextlib.contextmanager
def thumbnails():
    """Save each figure as a small blank PNG. Drawing takes longer than all the rest."""
    from matplotlib.figure import Figure

    save = Figure.savefig
    with mock.patch.object(Figure, "savefig", lambda _, *a, **k: save(Figure((0.1, 0.1)), *a, **k)):
        yield
