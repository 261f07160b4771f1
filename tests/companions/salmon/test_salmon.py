"""The salmon model against its report, cases solved by hand, and its ledger."""

import copy
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shad_abm import WorkError, load_river, salmon
from shad_abm.companions.salmon import draws
from shad_abm.companions.salmon.cases import default_case
from shad_abm.companions.salmon.parameters import Parameters
from shad_abm.companions.salmon.projection import project
from shad_abm.companions.salmon.schema import SideRoute
from shad_abm.companions.salmon.watershed import load_watershed

PENOBSCOT = load_watershed()
LEVELS = (np.arange(100_000) + 0.5) / 100_000


@cache
def published(scenario="existing", stocking="baseline", increased=False):
    return salmon(scenario=scenario, stocking=stocking, increased_survival=increased, seed=1)


@pytest.mark.parametrize(
    ("case", "shares"),
    [
        ((), (0.88, 0.09, 0.03)),
        (("no-dams",), (0.81, 0.14, 0.05)),
        (("existing", "below-milford"), (1, 0, 0)),
        (("existing", "below-milford", True), (0.80, 0.14, 0.06)),
        (("existing", "baseline", True), (0.70, 0.22, 0.08)),
        (("existing", "above-weldon", True), (0.50, 0.11, 0.38)),
    ],
)
def test_area_shares_are_the_reports(case, shares):
    summary = published(*case).summary
    expected = dict(zip(("lower", "piscataquis", "upper"), shares, strict=True))
    assert summary["shares"] == pytest.approx(expected, abs=0.02)
    assert not any("unstable" in note for note in summary["notes"])


def test_unstable_shares_are_flagged():
    notes = salmon(stocking="above-weldon", replicates=2500, seed=1).summary["notes"]
    assert any("unstable" in note for note in notes)


def test_chance_of_no_adults_above_weldon_is_the_reports():
    assert published().summary["watched"]["p_no_adults"] == pytest.approx(0.665, abs=0.02)
    assert published("no-dams").summary["watched"]["p_no_adults"] == pytest.approx(0.535, abs=0.02)


@pytest.mark.parametrize("scenario", ["existing", "no-dams"])
def test_without_the_hatchery_the_median_is_zero_by_generation_5(scenario):
    found = salmon(scenario=scenario, stocking="none", generations=6, replicates=2500, seed=1)
    assert (found.table["median"] > 0).tolist() == [True] * 4 + [False] * 2
    assert "zero from generation 5" in found.summary["answer"]


def test_smolt_budget_is_the_reports():
    cases = salmon(scenario="smolt-budget", seed=1).summary["cases"]
    deaths = [list(case["smolt_budget"].values())[:3] for case in cases.values()]
    printed = [(24, 70, 181), (24, 70, 36), (24, 0, 39), (24, 0, 0), (24, 0, 0)]
    assert np.abs(np.subtract(deaths, printed)).max() <= 3


def test_phase_3_reaches_the_2000_wild_adults_that_its_multipliers_were_chosen_for():
    summary = published("existing", "recovery", True).summary
    assert summary["wild_adults_median"] == pytest.approx(2000, rel=0.1)
    assert set(summary["wild_shares"].values()) == {1}
    assert any("are an assumption" in note for note in summary["notes"])


def test_recovery_stocks_a_fifth_less_each_generation():
    stocked = default_case(PENOBSCOT).under({"stocking": "recovery"}).stocked.sum(axis=1)
    assert (stocked[1:10] / 109_000).tolist() == [5, 5, 5, 4, 3, 2, 1, 0, 0]


def test_dams_that_shad_pass_have_the_ids_of_the_shads_river():
    dams = {id_ for id_, barrier in load_river().barriers.items() if barrier.kind == "dam"}
    assert dams - set(PENOBSCOT.dams) == {"guilford"}


def test_distributions_have_the_reports_moments():
    survival = draws.lognormal(LEVELS, 0.008, 0.0057, 0.25)
    assert (survival.mean(), survival.std()) == pytest.approx((0.008, 0.0057), rel=0.002)
    assert draws.lognormal(LEVELS, 0.008, 0.0057, 0.01).max() == pytest.approx(0.01, rel=0.001)
    eggs = draws.eggs(LEVELS, Parameters())
    assert (eggs.mean(), eggs.std()) == pytest.approx((8304, 821), rel=0.001)
    assert draws.discount(np.array([0, 1]), Parameters()) == pytest.approx([1, 12])
    route = PENOBSCOT.dams["stillwater"].side_route
    assert draws.triangular(LEVELS, route) == pytest.approx(0.044 + 0.215 * LEVELS**0.5)
    skewed = SideRoute(least=0.1, likeliest=0.2, most=0.6)
    assert draws.triangular(LEVELS, skewed).mean() == pytest.approx(0.3)


def test_dams_share_a_flow_as_closely_as_the_report_says():
    document = PENOBSCOT.document()
    for dam in document["dams"]:
        if "downstream_by_flow" in dam:  # Survival then is the flow quantile itself.
            dam["downstream_by_flow"] = document["flow_quantiles"]
    case = default_case(load_watershed(document))
    flow = draws.draw_rates(case, draws.Luck(1, 0, 20_000)).at_dams["downstream"]
    assert (flow["milo"] == flow["sebec"]).all()
    assert np.corrcoef(flow["weldon"], flow["milo"])[0, 1] == pytest.approx(0.901, abs=0.01)


def unit(id_, **keys):
    lengths = {"longest_km": 2, "stocked_km": 2, "smolt_cap": 1e6}
    return {"id": id_, "area": id_, **lengths, "straying": {id_: 1}, **keys}


def dam(id_, above, below, **keys):
    rates = {"upstream": 1, "downstream": 1, "failed_settle": {below: 1}}
    return {"id": id_, "above": above, "below": below, "onward_km": 1, **rates, **keys}


#   top --main------------------ sea
#       \--inlet-- side --outlet--/
BRAID = {
    "format_version": 1,
    "name": "Braid",
    "watched_unit": "top",
    "broodstock_dam": "main",
    "areas": ["top", "side", "sea"],
    "river_mortality": {"quantiles": [0, 1], "per_km": [0, 0]},
    "units": [unit("top", start_share=1), unit("side"), unit("sea")],
    "dams": [
        dam("main", "top", "sea", failed_die=0.1, failed_leave=0.2),
        dam("inlet", "top", "side", side_route={"least": 0.25, "likeliest": 0.25, "most": 0.25}),
        dam("outlet", "side", "sea"),
    ],
    # 100 females make 100,000 smolts, and 5,000 females return unless a test says otherwise.
    "defaults": {
        **{"generations": 2, "start_wild_females": 100, "start_hatchery_females": 0},
        **{"eggs_mean": 10_000, "eggs_sd": 0, "egg_to_smolt_mean": 0.1, "egg_to_smolt_sd": 0},
        **{"marine_wild_mean": 0.1, "marine_wild_sd": 0},
        **{"marine_hatchery_mean": 0.02, "marine_hatchery_sd": 0},
        **{"latent_mortality": 0, "adults_per_female": 1},
    },
}


def entries(watershed=BRAID, generation=1, **parameters):
    ledger = salmon(watershed=watershed, replicates=2, seed=1, **parameters).tables["ledger"]
    rows = ledger[ledger["generation"] == generation]
    return {f"{row.entry} {row.place}".strip(): row.fish for row in rows.itertuples()}


def test_one_generation_by_hand():
    assert entries(
        river_mortality_per_km={"top": 0.2, "sea": 0.5},
        impoundment_mortality={"main": 0.1},
        downstream={"main": 0.5, "inlet": 0.8, "outlet": 0.5},
        latent_mortality=0.2,
        upstream={"main": 0.8},
    ) == {
        "wild_smolts top": 100_000,
        "river top": 20_000,  # half of its 2 km; then 60,000 go by main and 20,000 by the side
        "impoundment main": 6_000,
        "dam main": 27_000,
        "dam inlet": 4_000,
        "dam outlet": 8_000,
        "river sea": 13_500 + 4_000,
        "latent": 13_500 * 0.2 + 4_000 * 0.4,
        "males": 6_600,
        "sea": 5_940,
        "died_at_dam main": 13,  # of the 132 of 660 that fail
        "left_river main": 26,
        "spawners sea": 92,
        "spawners top": 528,
        "rounding": -1,
    }


def test_the_cap_holds_wild_smolts_but_not_stocked_ones_which_swim_their_own_distance():
    found = entries(smolt_cap=1000, stocking={"top": 10_000}, river_mortality_per_km={"top": 0.2})
    assert (found["wild_smolts top"], found["stocked_smolts top"]) == (1000, 10_000)
    assert found["river top"] == 200 + 3600
    assert found["broodstock main"] == 400 * 0.1 + 3200 * 0.02  # all, being fewer than 150


def test_broodstock_is_taken_only_from_a_generation_that_is_stocked():
    asked = {"stocking": ["2:sea=1000"], "generations": 3}
    assert entries(**asked)["broodstock main"] == 150
    second = entries(generation=2, **asked)
    assert second["stocked_smolts sea"] == 1000
    assert "broodstock main" not in second


def test_the_discount_replaces_hatchery_survival_at_sea():
    asked = {"start_wild_females": 0, "stocking": {"sea": 100_000}}
    assert entries(**asked)["spawners sea"] == 1000
    assert entries(**asked, hatchery_discount=True, discount_most=1)["spawners sea"] == 5000
    found = entries(**asked, hatchery_discount=True)
    assert found["spawners sea"] == pytest.approx((1e5 - found["hatchery_discount"]) / 20, abs=1)
    assert found["spawners sea"] < 5000


def test_strays_meet_only_the_dams_below_their_target():
    watershed = copy.deepcopy(BRAID)
    watershed["units"][0]["straying"] = {"top": 0.6, "side": 0.3, "sea": 0.1}
    found = entries(watershed, upstream={"outlet": 0.5, "inlet": 0})
    assert [found[f"spawners {id_}"] for id_ in ("top", "side", "sea")] == [3000, 750, 1250]


def test_adults_can_go_up_a_side_route():
    found = entries(upstream_share=0.4, upstream={"outlet": 0.5, "inlet": 0.9})
    assert [found[f"spawners {id_}"] for id_ in ("top", "side", "sea")] == [3900, 100, 1000]


def test_removal_ends_every_effect_of_a_dam():
    harsh = dict.fromkeys(("upstream", "downstream", "impoundment_mortality"), 0.5)
    assert entries(**harsh, latent_mortality=0.3, remove=["all"]) == entries()


def test_a_value_for_all_dams_leaves_medway_closed():
    units = salmon(upstream=1, generations=3, replicates=50, seed=1).tables["units"]
    adults = units.groupby("unit")[["wild_mean", "hatchery_mean"]].sum().sum(axis=1)
    assert adults["1"] == 0 < adults["8"]


def test_a_replicate_does_not_depend_on_how_many_others_are_run():
    case = default_case(PENOBSCOT).under({"generations": 3})
    few, many = project(case, 7, 5).by_area, project(case, 7, draws.BLOCK + 5).by_area
    assert (few == many[..., :5]).all()
    assert (few != many[..., -5:]).any()


def test_fish_that_go_missing_stop_the_run():
    case = default_case(load_watershed(BRAID))
    case.watershed.straying[0] = [0.5, 0.4, 0]
    with pytest.raises(WorkError, match="do not add up"):
        project(case, 1, 2)


shares = st.floats(0, 1)


@settings(max_examples=12)
@given(
    st.fixed_dictionaries(
        {"seed": st.integers(0, 2**64 - 1), "hatchery_discount": st.booleans()},
        optional={
            "upstream": st.dictionaries(st.sampled_from(["all", "milford", "medway"]), shares),
            "downstream": shares,
            "upstream_share": shares | st.just("uniform(0, 1)"),
            "downstream_share": shares,
            "latent_mortality": st.floats(0, 0.2),
            "broodstock": st.integers(0, 1000),
            "stocking": st.dictionaries(st.sampled_from(["1", "8", "14"]), st.integers(0, 10**7)),
        },
    )
)
def test_no_fish_is_created_or_lost(asked):
    tables = salmon(generations=3, replicates=4, adults_per_female=1, **asked).tables
    ledger = tables["ledger"]
    assert (ledger[ledger["entry"] != "rounding"]["fish"] > 0).all()
    for generation, rows in ledger.groupby("generation"):
        sides, total = rows.groupby("side")["fish"].sum(), rows.groupby("entry")["fish"].sum()
        assert sides["in"] == sides["out"]
        assert total.get("spawners", 0) == tables["generations"]["mean"][generation]
        assert abs(total.get("rounding", 0)) < 30
