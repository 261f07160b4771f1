"""The coast model: cases solved by hand, its laws, dam-by-dam rates and the command."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.common.names import folded
from shad_abm.companions.coast.built_in import built_in_systems
from shad_abm.companions.coast.draws import draw
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.population import Stock
from shad_abm.companions.coast.systems import Access

# Alder has 2 km2 below its dams, 3 above the first and 5 above the second.
TABLE = """\
river,region,latitude,dam_order,area_km2
Alder,NI,44,0,2
Alder,NI,44,1,3
Alder,NI,44,2,5
Birch,SP,30,0,1
Cedar,SI,38,1,4
"""


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "habitat.csv"
    path.write_text(TABLE)
    return path


def rows_of(river, **asked):
    found = shad_abm.coast(river=river, draws="means", **asked)
    return found.tables["rivers"].set_index("scenario")


def access_of(river, **asked):
    segments = shad_abm.coast(river=river, draws="means", **asked).tables["segments"]
    return segments.set_index("segment")["access_custom"]


def run_of(region, access, latitude_deg=40, **values):
    parameters = Parameters.parse({"draws": "means", **values})
    return Stock(parameters, region, latitude_deg).project(
        draw(parameters, region, "", 1, 0), access
    )


@pytest.mark.parametrize(("region", "eggs"), [("NI", 243_193), ("SI", 289_260), ("SP", 290_239)])
def test_eggs_at_age_5_are_the_r_packages(region, eggs):
    parameters = Parameters(draws="means")
    found = Stock(parameters, region, 40).eggs(draw(parameters, region, "", 1, 0))
    assert found[4, 0] == pytest.approx(eggs, rel=1e-4)


def test_habitat_and_survival_by_hand(table):
    rows = rows_of("Alder", habitat=table)
    assert list(rows["habitat_km2"]) == pytest.approx([10, 2, 2 + 1.2 + 0.8])
    assert list(rows["habitat_lost_km2"]) == pytest.approx([0, 8, 6])
    assert rows["adult_downstream_survival"]["current"] == pytest.approx(
        (2 + 1.2 * 0.8 + 0.8 * 0.64) / 4
    )
    assert rows["juvenile_downstream_survival"]["current"] == pytest.approx(
        (2 + 1.14 + 0.8 * 0.9025) / 4
    )
    assert rows["spawners"]["dammed"] == pytest.approx(rows["spawners"]["undammed"] / 5, rel=1e-3)


def test_a_river_with_all_its_habitat_above_a_dam_has_no_fish_when_dammed(table):
    rows = rows_of("Cedar", habitat=table)
    assert rows["spawners"]["dammed"] == rows["nitrogen_kept_t"]["dammed"] == 0
    assert rows["spawners"]["current"] > 0


def test_equilibrium_of_fish_that_spawn_once_at_age_3():
    """P = R0 P / (1 + b P / A), so P = A (R0 - 1) / b."""
    alike = {
        f"{name}_{sex}": value
        for name, value in {"mortality": 0.5, "spawning": [0, 0, 1], "oldest": 3}.items()
        for sex in ("female", "male")
    }
    alike |= {"batch_intercept": 4, "batch_slope": 0, "batches": 5, "juvenile_survival": 0.01}
    run = run_of("SP", Access(2, 1, 0.9), fishing_mortality=0.1, **alike)
    r0 = 0.5 * 50_000 * 0.01 * 0.9 * math.exp(-3 * 0.5 - 2 * 0.6)
    assert run.spawners_by_age.sum() == pytest.approx(2 * 247.105 * (r0 - 1) / 0.21904)


def test_repeat_spawners_pay_the_dams_toll():
    """All spawn from age 1, so each age is the last times iteroparity and downstream survival."""
    alike = {"spawning_female": 1, "spawning_male": 1, "mortality_male": 0.47, "years": 300}
    ages = run_of("NI", Access(2, 0.5, 1), 40, **alike).spawners_by_age[:, 0]
    assert ages[4] / ages[3] == pytest.approx((5.08 * 40 - 165) / 100 * 0.5)


@given(st.sampled_from(["NI", "SI", "SP"]), st.floats(0.01, 500), *[st.floats(0, 1)] * 2)
def test_deaths_at_dams_never_add_fish(region, km2, adults, juveniles):
    best = run_of(region, Access(km2, 1, 1)).spawners_by_age.sum()
    run = run_of(region, Access(km2, adults, juveniles)).spawners_by_age
    assert run.min() >= 0
    assert run.sum() <= best * (1 + 1e-3)


def test_mass_balances_and_places_add_up(table):
    found = shad_abm.coast(habitat=table, replicates=20, seed=1)
    rivers, coast = found.tables["rivers"], found.tables["coast"].set_index("scenario")
    for name in ("biomass", "nitrogen", "phosphorus"):
        parts = rivers[f"{name}_kept_t"] + rivers[f"{name}_out_in_adults_t"]
        assert list(parts) == pytest.approx(list(rivers[f"{name}_carried_in_t"]))
    birch = rivers[rivers["river"] == "Birch"]
    assert list(birch["biomass_out_in_adults_t"]) == [0, 0, 0]
    assert list(birch["biomass_out_in_juveniles_t"]) == pytest.approx(birch["juveniles"] * 3.36e-6)
    for part in (rivers, found.tables["regions"]):
        for column in ("spawners", "habitat_km2", "nitrogen_kept_t"):
            sums = part.groupby("scenario")[column].sum().to_dict()
            assert sums == pytest.approx(coast[column].to_dict())


@pytest.mark.parametrize("draws", ["shared", "independent"])
def test_a_rivers_result_depends_on_the_seed_but_not_on_other_rivers(table, draws):
    def alder(**asked):
        found = shad_abm.coast(habitat=table, replicates=10, draws=draws, **asked)
        return found.summary["rivers"]["Alder"]

    assert alder(seed=1) == alder(seed=1, river="alder") != alder(seed=2)


def test_independent_draws_narrow_the_total_and_keep_its_mean():
    shared, own = (
        shad_abm.coast(replicates=200, seed=1, draws=draws).tables["coast"].iloc[0]
        for draws in ("shared", "independent")
    )
    assert own["spawners"] == pytest.approx(shared["spawners"], rel=0.01)
    assert shared["spawners_low"] < own["spawners_low"] < own["spawners_high"]
    assert own["spawners_high"] < shared["spawners_high"]


def test_growth_is_drawn_with_its_spread_and_correlations():
    growth = draw(Parameters(), "SI", "", 20_000, 1).growth
    assert growth.std(axis=1) == pytest.approx([1.894, 0.01608, 0.00666], rel=0.02)
    found = np.corrcoef(growth)[np.triu_indices(3, 1)]
    assert found == pytest.approx([-0.914, -0.776, 0.855], abs=0.01)


def test_own_rates_by_river(table):
    found = shad_abm.coast(habitat=table, draws="means", upstream={"alder": 1}, downstream=1)
    rivers = found.summary["rivers"]
    assert rivers["Alder"]["spawners"]["custom"] == rivers["Alder"]["spawners"]["undammed"]
    assert rivers["Cedar"]["habitat_km2"]["custom"] == pytest.approx(4 * 0.4)


def test_juveniles_keep_their_current_rate_unless_a_downstream_rate_is_given(table):
    def survival(**rates):
        return rows_of("Cedar", habitat=table, **rates)["juvenile_downstream_survival"]["custom"]

    assert survival(upstream=0.9) == pytest.approx(0.95)
    assert survival(downstream=0.7) == pytest.approx(0.7)
    assert survival(downstream=0.7, juvenile_downstream=0.6) == pytest.approx(0.6)


def test_each_dam_bears_only_on_the_habitat_above_it():
    access = access_of("kennebec", upstream={"all": 0.5, "Lockwood": 0.9, "burnham": 0.2})
    assert list(access) == pytest.approx([1, 0.9, 0.45, 0.225, 0.1125, 0.5, 0.1])


def test_routes_that_rejoin_count_by_their_shares():
    """A quarter of the Penobscot's fish go up, and a seventh come down, the Stillwater Branch."""
    access = access_of("penobscot", upstream={"milford": 0.9, "orono": 0.5})
    assert access["Milford to West Enfield"] == pytest.approx(0.75 * 0.9 + 0.25 * 0.5 * 0.4)
    rows = rows_of("penobscot", upstream=1, downstream={"all": 1, "milford": 0})
    spared = 57_212 + 49_207 + 1_000 + 10_000
    expected = (spared + (1_571_112 - spared) / 7) / 1_571_112
    assert rows["adult_downstream_survival"]["custom"] == pytest.approx(expected, rel=1e-3)


def test_built_in_rivers_keep_all_their_habitat_and_tell_their_dams_apart():
    systems, names = built_in_systems(shad_abm.load_species()), []
    for system in systems:
        assert system.access(lambda *_: 1.0) == pytest.approx((system.area_km2.sum(), 1, 1))
        for spellings in (system.names, *((dam.id, dam.name) for dam in system.barriers)):
            names += set(map(folded, spellings))
    assert len(systems) == 8
    assert len(names) == len(set(names))


def test_removing_every_dam_is_undammed():
    run = shad_abm.coast(draws="means", remove="all").summary["spawners"]
    assert run["custom"] == run["undammed"]


def test_a_rate_that_can_have_no_effect_is_warned_of():
    with pytest.warns(InputWarning, match="pawtucket_main changes nothing"):
        rows = rows_of("merrimack", upstream={"pawtucket_main": 1})
    assert rows["spawners"]["custom"] == rows["spawners"]["current"]


def test_a_run_that_has_not_settled_says_so(table):
    assert "still changing" in str(shad_abm.coast(habitat=table, draws="means", years=5))
    assert "still changing" not in str(shad_abm.coast(habitat=table, draws="means"))


def test_a_region_that_is_not_named_keeps_its_default():
    assert Parameters.parse({"oldest_male": {"sm": 7}}).oldest_male == {"NI": 11, "SI": 11, "SP": 7}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--river Penobscott", "Did you mean 'Penobscot'?"),
        ("--river Delaware", "--download"),
        ("--upstream 40", "Write 0.4 or 40%"),
        ("--upstream beta(2,3)", "takes one number"),
        ("--upstream milfrod=0.5", "Did you mean 'milford'?"),
        ("--river saco --upstream milford=0.5", "no dam or river in this run"),
        ("--upstream 0.5 --upstream 0.6", "given twice"),
        ("--upstream northfield=0.5", "water intake"),
        ("--remove gilman_falls", "natural barrier"),
        ("--remove penobscot --downstream weldon=0.5", "also removed"),
        ("--replicates 0", "replicates"),
        ("--replicates 100000 --set years=1000 --upstream 1", "the limit"),
        ("--set seed=1", "not a parameter"),
        ("--set batchs=5", "Did you mean 'batches'?"),
        ("--set mortality_male.NE=0.5", "no region 'NE'"),
        ("--set spawning_male=", "each age"),
        ("--set growth_correlations=0.9,0.9,-0.9", "hold together"),
        ("--habitat absent.csv", "absent.csv: cannot be read"),
    ],
)
def test_refusals(cli, tmp_path, arguments, message):
    outcome = cli("coast", *arguments.split(), "--out", tmp_path / "out")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_table_has_no_rates_by_dam(table):
    with pytest.raises(InputError, match="by river but not by dam"):
        shad_abm.coast(habitat=table, upstream={"milford": 0.9})


def test_with_no_table_the_command_says_that_it_used_the_built_in_rivers(cli):
    found = cli("coast", "--replicates", 20, "--json").json
    assert found["habitat"]["source"] == "built-in"
    assert "built-in rivers only" in found["answer"]
    assert list(found["spawners"]) == ["undammed", "dammed", "current"]
    assert (
        found["spawners"]["undammed"] > found["spawners"]["current"] > found["spawners"]["dammed"]
    )
    assert "width_power" in cli("parameters", "coast", "--json").json


def test_a_saved_folder_makes_a_report_and_keeps_names_as_text(cli, table, tmp_path):
    table.write_text(TABLE.replace("Birch", r"=$\Birch^$"))
    out = tmp_path / "out"
    arguments = ["coast", "--habitat", table, "--upstream", "Alder=90%", "--replicates", 20]
    found = cli(*arguments, "--out", out, "--json").json
    assert json.loads((out / "summary.json").read_text()) == found
    assert r"'=$\Birch^$" in set(pd.read_csv(out / "rivers.csv")["river"])
    assert cli("report", out).code == 0
    assert (out / "report.html").read_text("utf-8").count("data:image/png") == 5
    assert "not empty" in cli(*arguments, "--out", out).err
