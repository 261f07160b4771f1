"""Biomass, nitrogen and phosphorus in the agent-based model."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_same_tables, braided, finished, solved, straight

import shad_abm
from shad_abm import Spawner

# Every fish is 100 mm long, at 10 g a mm.
_A_KILO = {"mass": (10, 1), "growth_max_mm": 100, "growth_rate": 10, "growth_t0": -10}
A_KILO_EACH = {
    f"{name}_{sex}": value for name, value in _A_KILO.items() for sex in ("female", "male")
}


def test_a_run_of_females_worked_by_hand():
    """Of 10,000 kg, 9,000 ripen, 1,800 are caught, 3,600 survive and 2,880 pass the dam."""
    fates = {"prespawn_survival": 0.9, "inriver_harvest": 0.2, "postspawn_survival": 0.5}
    model = solved(straight(1), female_share=1, downstream=0.8, **fates, **A_KILO_EACH)
    below, above = model.table("nutrients").drop(columns=["year", "unit"]).to_dict("records")
    assert set(below.values()) == {0}
    leaving, young_kg = 2880 * (1 - 0.456), 7200 * 10_000 * 0.001 * 0.8 * 0.00336
    adults = {"carried_in": 10_000, "kept": 8200 - leaving, "harvested": 1800}
    expected = {}
    for substance, of_adults, of_young in (
        ("biomass", 1, 1),
        ("nitrogen", 0.0295, 0.02803),
        ("phosphorus", 0.0067, 0.00887),
    ):
        for flow, kg in (adults | {"out_in_adults": leaving}).items():
            expected[f"{substance}_{flow}_kg"] = kg * of_adults
        expected[f"{substance}_out_in_juveniles_kg"] = young_kg * of_young
    assert above == approx(expected)


def test_males_lose_their_own_share():
    model = solved(straight(0), female_share=0, **A_KILO_EACH)
    assert model.table("nutrients")["biomass_kept_kg"].item() == approx(3584)


def test_what_comes_in_is_the_mass_of_the_agents_even_if_they_are_altered():
    class Altered(Spawner):
        def __init__(self, model, row):
            super().__init__(model, row)
            if row % 3 == 0:
                self.length_mm *= 1.2

        def step(self):
            super().step()
            if self.unique_id % 7 == 0 and self.alive:
                self.remove()

    model = finished(
        spawner_class=Altered, track=True, years=1, n_agents=90, upstream_mortality=0.2
    )
    agents, table = model.table("agents"), model.table("nutrients").set_index("unit")
    kg = agents["fish"] * agents["mass_g"] / 1000
    by_unit = kg.groupby(agents["unit"]).sum().reindex(table.index, fill_value=0)
    assert agents["fate"].nunique() == 3
    assert table["biomass_carried_in_kg"].tolist() == approx(by_unit.tolist())
    assert table["biomass_harvested_kg"].sum() == approx(kg[agents["fate"] == "removed"].sum())


@given(st.lists(st.floats(0, 1), min_size=6, max_size=6))
def test_with_fish_of_one_mass_the_flows_are_the_ledger(shares):
    left, right, latent, going_up, harvest, young = shares
    model = solved(
        braided(),
        downstream={"left": left, "right": right},
        juvenile_downstream={"left": young},
        latent_mortality=latent,
        upstream_mortality=going_up,
        inriver_harvest=harvest,
        postspawn_survival=0.7,
        mass_loss_female=0,
        mass_loss_male=0,
        juvenile_mass_g=1000,
        n_agents=50,
        **A_KILO_EACH,
    )
    fates = model.table("ledger").groupby("fate")["fish"].sum()
    back, caught = fates["back_at_sea"], fates.get("inriver_harvest", 0)
    juveniles = model.table("years")["juveniles_to_sea"].item()
    flows = model.table("nutrients").filter(like="biomass").sum().tolist()
    assert flows == approx([10_000, fates.sum() - back - caught, caught, back, juveniles], abs=1e-6)


def test_the_constants_change_no_fish():
    assert_same_tables(finished(years=6), finished(years=6, juvenile_mass_g=9, mass_loss_male=1))


def test_the_summary_is_the_late_mean_of_the_saved_table(tmp_path):
    summary = shad_abm.run(replicates=2, years=12, seed=1, adult_nitrogen=0.5, out=tmp_path).summary
    late = pd.read_csv(tmp_path / "nutrients.csv").query("year > 2")
    for substance, flows in summary["nutrients"].items():
        for flow, kg in flows.items():
            assert kg == approx(late[f"{substance}_{flow}"].sum() / 20)
    np.testing.assert_allclose(late["nitrogen_kept_kg"], late["biomass_kept_kg"] / 2)


def test_a_model_that_has_not_stepped_has_an_empty_table():
    assert shad_abm.ShadModel(rng=1).table("nutrients").shape == (0, 17)
