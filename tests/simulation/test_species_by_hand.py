"""Herring and semelparous shad in the agent model, against the published curves and by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_accounted_for, assert_same_tables, by, finished, solved, straight, swims_for

import shad_abm
from shad_abm import InputError, Spawner
from shad_abm.lifecycle.conditions import draw_conditions
from shad_abm.scenario.request import prepare
from shad_abm.scenario.species import built_in_species

# L∞, k, t0, a and b of mass, and the shares that first spawn at ages 3 and 4: females, then males.
# From the 2024 ASMFC assessment, through anadrofish 2.3.2. Nothing here reads a species file.
PUBLISHED = {
    ("alewife", "NNE", 9): [
        (324.8, 0.449, -0.542, 12.06, 2.9524, 0.035, 0.576),
        (309.9, 0.480, -0.536, 9.769, 2.9832, 0.056, 0.612),
    ],
    ("alewife", "SNE", 10): [
        (300.2, 0.656, -0.390, 12.55, 2.9491, 0.030, 0.345),
        (286.6, 0.702, -0.384, 11.58, 2.9553, 0.047, 0.381),
    ],
    ("alewife", "MAT", 11): [
        (315.8, 0.487, -0.502, 5.949, 3.0879, 0.081, 0.590),
        (301.4, 0.520, -0.495, 2.683, 3.2229, 0.119, 0.585),
    ],
    ("blueback", "CAN-NNE", 8): [
        (289.2, 0.533, -0.425, 28.31, 2.7857, 0.462, 0.512),
        (272.3, 0.599, -0.407, 15.13, 2.8949, 0.586, 0.350),
    ],
    ("blueback", "MNE", 9): [
        (299.6, 0.567, -0.384, 0.4541, 3.5196, 0.115, 0.428),
        (282.1, 0.638, -0.366, 5.284, 3.0772, 0.172, 0.462),
    ],
    ("blueback", "MAT", 12): [
        (305.2, 0.509, -0.386, 4.547, 3.1212, 0.104, 0.581),
        (287.4, 0.573, -0.368, 1.962, 3.2644, 0.127, 0.568),
    ],
}
NNE = ("alewife", "NNE", 9)
EGG_SURVIVAL = {"alewife": 0.00214, "blueback": 0.00184}
# The means of the species' yearly draws.
STEADY = {"female_share": 0.5, "prespawn_survival": 1000 / 1050, "postspawn_survival": 0.8}


def curves(key):
    """By sex and age, total length and mass; by age, survival and the share that has matured."""
    max_mm, rate, t0, a, b, at_3, at_4 = np.array(PUBLISHED[key]).T[:, :, None]
    length_mm = max_mm * (1 - np.exp(-rate * (np.arange(1, key[2] + 1) - t0)))
    grams = a * 1e-6 * length_mm**b
    mature = np.r_[0, 0, at_3.mean(), (at_3 + at_4).mean(), np.ones(key[2] - 4)]
    return length_mm, grams, np.exp(-3 * grams**-0.288).mean(axis=0), mature


def runs_per_juvenile(survival, mature, leaving):
    """By age. Fish that have spawned return every year."""
    runs, immature, spent = [], 1.0, 0.0
    for alive, now, before in zip(survival, mature, np.r_[0, mature], strict=False):
        maturing = (now - before) / (1 - before) if before < 1 else 1
        runs.append((immature * maturing + spent) * alive)
        immature, spent = immature * alive * (1 - maturing), runs[-1] * leaving
    return np.array(runs)


def conditions(years=1, **options):
    return draw_conditions(prepare(None, None, options).settings, 1, years)


@pytest.mark.parametrize("key", PUBLISHED, ids=str)
def test_full_habitat_returns_its_potential_at_the_ages_that_the_curves_give(key):
    species, region, _ = key
    _, _, survival, mature = curves(key)
    runs = runs_per_juvenile(survival, mature, 0.8 * 1000 / 1050)
    river = straight(0) | {"species": {species: {"region": region, "habitat": {"u0": 50_000}}}}
    model = finished(
        river, species=species, years=60, egg_survival=EGG_SURVIVAL[species], n_agents=300, **STEADY
    )
    years, ages = model.table("years").query("year > 50"), model.table("ages").query("year == 60")
    assert years["spawners"].mean() == approx(50_000, rel=0.005)
    assert (years["spawners"] / years["juveniles"]).mean() == approx(runs.sum(), rel=0.005)
    by_age = ages.groupby("age")["spawners"].sum().reindex(range(1, key[2] + 1), fill_value=0)
    assert list(by_age / by_age.sum()) == approx(runs / runs.sum(), abs=0.005)


def test_an_alewife_has_the_published_length_mass_and_eggs():
    length_mm, grams, _, _ = curves(NNE)
    life = {
        "female_share": 1,
        "prespawn_survival": 1,
        "track": True,
        "n_agents": 200,
        "start_run": 1000,
    }
    model = finished(straight(0), species="alewife", years=1, **life)
    agents = model.table("agents")
    total_mm = length_mm[0, agents["age"] - 1]
    assert list(agents["length_mm"]) == approx((total_mm - 7.454) / 1.1049)
    assert list(agents["mass_g"]) == approx(grams[0, agents["age"] - 1])
    eggs = (agents["fish"] * 10**-2.045 * total_mm**2.994).sum()
    assert model.table("years")["eggs_laid"].item() == approx(eggs, rel=1e-5)


def test_eggs_a_year_do_not_depend_on_how_long_she_spawns():
    def eggs(end):
        model = finished(straight(0), species="alewife", years=1, spawn_end_degree_days=end)
        return model.table("years")["eggs_laid"].item()

    assert eggs(1000) == eggs(3000) > 0


def test_a_blueback_lays_one_two_or_three_lots_equally_often():
    def eggs(**more):
        model = finished(straight(0), species="blueback", years=1, n_agents=20_000, **more)
        return model.table("years")["eggs_laid"].item()

    # Four standard errors of the mean of 10,000 draws from 1, 2 and 3.
    assert eggs() / eggs(yearly_eggs_multiples=[1]) == approx(2, abs=0.035)


def test_the_peers_faults_give_its_lifetime_runs_and_we_ship_without_them():
    """anadrofish matures herring a year late, and lets all survive spawning."""
    _, _, survival, mature = curves(NNE)
    on_time = shad_abm.load_species("alewife").values("NNE")["maturity"]

    def runs(**more):
        river = straight(0, habitat=1000)
        life = STEADY | {"egg_survival": 0.00214, "years": 60, "n_agents": 300} | more
        last = finished(river, species="alewife", **life).table("years").iloc[-1]
        return last["spawners"] / last["juveniles"]

    late = runs_per_juvenile(survival, np.r_[0, mature[:-1]], 1).sum()
    undying = {"prespawn_survival": 1, "postspawn_survival": 1}
    assert runs(maturity=[0, *on_time[:-1]], **undying) == approx(late, rel=0.005)
    assert runs() == approx(0.059, abs=0.001)
    assert late / runs(**undying) == approx(0.5, abs=0.05)


def test_semelparous_shad_all_die_and_leave_their_bodies_in_the_river():
    model = finished(straight(1), species="shad-semelparous", years=15, downstream=0.5)
    assert set(model.table("ledger").query("fish > 0")["fate"]) == {"prespawn", "postspawn"}
    years, flows = model.table("years"), model.table("nutrients")
    assert (years["spawners"] > 0).all()
    assert not years["adults_to_sea"].any()
    assert not model.table("ages")["repeat"].any()
    assert list(flows["nitrogen_kept_kg"]) == approx(list(flows["nitrogen_carried_in_kg"]))


@pytest.mark.parametrize("species", built_in_species())
@settings(max_examples=4)
@given(shares=st.lists(st.floats(0, 1), min_size=5, max_size=5), seed=st.integers(0, 99))
def test_the_ledger_and_the_nutrients_close(species, shares, seed):
    names = ("upstream", "downstream", "inriver_harvest", "bycatch", "latent_mortality")
    options = dict(zip(names, shares, strict=True))
    model = finished("penobscot", species=species, years=14, n_agents=60, rng=seed, **options)
    assert_accounted_for(model)
    flows = model.table("nutrients")
    for of in ("biomass", "nitrogen", "phosphorus"):
        went = sum(flows[f"{of}_{flow}_kg"] for flow in ("kept", "harvested", "out_in_adults"))
        np.testing.assert_allclose(went, flows[f"{of}_carried_in_kg"], rtol=1e-9, atol=1e-9)


def test_herring_stepped_one_by_one_equal_the_compiled_run():
    class Plain(Spawner):
        def step(self):
            super().step()

    asked = {"species": "blueback", "years": 2, "n_agents": 30, "upstream": 0.3}
    assert_same_tables(finished(**asked), finished(spawner_class=Plain, **asked))


@pytest.mark.parametrize(
    ("species", "mortality"),
    [("shad-northern", 0.596), ("shad-southern", 0.618), ("shad-semelparous", 0.687)],
)
def test_each_regions_shad_have_shadias_mortality(species, mortality):
    survival = conditions(500, species=species).survival_by_age
    assert -np.log(survival).mean() == approx(mortality, abs=0.002)


def test_a_warm_sea_lowers_mortality_and_shortens_females_and_the_result_doubts_it():
    warm = {"species": "shad-northern", "sea_temperature": "rcp85", "sea_start_year": 2099}
    sds = (12.51 + 0.0527 * 79 - 12.633) / 0.6403
    drawn = conditions(1000, **warm)
    assert -np.log(drawn.marine_survival).mean() == approx(0.563, abs=0.003)
    assert drawn.growth[:, 1, 0].mean() == approx(481.8 * np.exp(-0.0121 * sds), rel=0.002)
    notes = shad_abm.run(replicates=1, years=2, n_agents=20, seed=1, **warm).summary["notes"]
    assert any("with doubt" in note for note in notes)


@pytest.mark.parametrize(
    "option", [{"sea_temperature": "rcp45"}, {"larval_survival": "on"}, {"batch_eggs_first": 5}]
)
def test_what_is_known_only_of_shad_is_refused_for_herring(option):
    with pytest.raises(InputError, match=f"{next(iter(option))}.*alewife"):
        prepare(None, None, {"species": "alewife", **option})


@pytest.mark.parametrize("rule", ["published", "exact", "once"])
def test_a_fish_that_can_never_pass_is_delayed_for_every_day_of_a_long_swim(rule):
    model = solved(straight(1), upstream=0, timing_rule=rule, n_agents=20, **swims_for(40))
    assert by(model, "dams", "delay_days")["d1"] == approx(40)
