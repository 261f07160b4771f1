"""Tiny rivers whose answers can be worked out on paper."""

import numpy as np
import pytest
from pytest import approx
from tiny import braided, by, solved, straight, swims_for

MANY = 40_000


def share(expected):
    """Within four standard errors of a share of MANY agents."""
    return approx(expected, abs=4 * (expected * (1 - expected) / MANY) ** 0.5 + 1e-12)


def shares(model, table, column):
    return {place: fish / 10_000 for place, fish in by(model, table, column).items()}


def test_two_dams_met_on_one_day_pass_p_squared():
    model = solved(straight(2), upstream=0.6, n_agents=MANY)
    assert shares(model, "units", "spawners") == {
        "u0": share(0.4),
        "u1": share(0.6 * 0.4),
        "u2": share(0.36),
    }


def test_the_share_above_three_dams_is_the_product_of_their_rates():
    model = solved(straight(3), upstream={"all": 0.9, "d2": 0.5, "d3": 0.8}, n_agents=MANY)
    assert shares(model, "dams", "arrived") == {"d1": share(1), "d2": share(0.9), "d3": share(0.45)}
    assert shares(model, "units", "spawners")["u3"] == share(0.36)


@pytest.mark.parametrize(
    ("rule", "first_day"),
    [("published", 1.75**0.5 - 1), ("exact", 0.5), ("power", 0.75**2), ("once", 0.75 / 2)],
)
def test_first_days_chance_under_75_percent_in_48_hours(rule, first_day):
    model = solved(straight(1), upstream=0.75, hours=48, timing_rule=rule, n_agents=MANY)
    assert shares(model, "dams", "passed")["d1"] == share(first_day)


@pytest.mark.parametrize(("rule", "ever"), [("exact", 1 - 0.5**5), ("once", 0.75)])
def test_a_tagging_study_would_measure_the_standard(rule, ever):
    model = solved(
        straight(1), upstream=0.75, hours=48, timing_rule=rule, n_agents=MANY, **swims_for(5)
    )
    assert shares(model, "dams", "within_standard")["d1"] == share(0.75)
    assert shares(model, "dams", "passed")["d1"] == share(ever)


def test_delay_is_the_mean_number_of_failed_attempts():
    model = solved(straight(1), upstream=0.5, timing_rule="exact", n_agents=MANY, **swims_for(3))
    assert by(model, "dams", "delay_days")["d1"] == approx(0.5 + 0.25 + 0.125, abs=0.02)


def test_waning_motivation_lowers_the_published_chance():
    # The season is 10 days of warmth long, so motivation is 1, then 0.9.
    days = {"spawn_start_degree_days": 30, "spawn_end_degree_days": 200}
    model = solved(straight(1), upstream=0.5, n_agents=MANY, **days)
    assert shares(model, "dams", "passed")["d1"] == share(0.5 + 0.5 * 0.5 * 0.9)


def test_a_days_swim_is_speed_times_daylight():
    river = straight(0) | {"latitude_deg": 0}
    river["channels"][0]["last_km"] = 500
    model = solved(river, speed_bl_s=1, tortuosity=0.8, track=True, n_agents=50)
    agents = model.table("agents")
    # At the equator the sun is up for 12 h 7 min.
    expected = agents["length_mm"] / 1000 * 86.4 * 0.8 * 12.11 / 24
    assert ((expected - agents["km"]).between(-0.01, 1.01)).all()


def test_forks_divide_the_run_and_a_choice_is_final():
    model = solved(braided(up=0.3), upstream={"right": 0}, n_agents=MANY, **swims_for(5))
    assert shares(model, "dams", "arrived") == {"left": share(0.7), "right": share(0.3)}
    assert shares(model, "units", "spawners")["u0"] == share(0.3)


def test_two_channels_down_are_weighted_by_their_shares():
    model = solved(braided(down=0.2), downstream={"left": 0.9, "right": 0.5})
    assert model.table("years")["adults_to_sea"][0] == approx(10_000 * (0.8 * 0.9 + 0.2 * 0.5))


def test_each_cause_of_death_takes_its_share_of_those_left():
    model = solved(
        straight(2),
        prespawn_survival=0.9,
        inriver_harvest=0.1,
        postspawn_survival=0.5,
        downstream={"d2": 0.8},
        indirect_mortality={"d2": 0.25},
        latent_mortality={"d1": 0.5},
    )
    assert model.table("ledger").set_index(["fate", "place"])["fish"].to_dict() == approx(
        {
            ("prespawn", "u2"): 1000,
            ("inriver_harvest", "u2"): 900,
            ("postspawn", "u2"): 4050,
            ("downstream_direct", "d2"): 810,
            ("downstream_indirect", "d2"): 810,
            ("downstream_latent", "d1"): 1215,
            ("back_at_sea", "sea"): 1215,
        }
    )


def test_a_lock_kills_its_share_of_those_that_pass():
    model = solved(straight(1), upstream=0.5, upstream_mortality=0.2, n_agents=MANY)
    assert shares(model, "dams", "deaths_going_up")["d1"] == share(0.1)
    assert shares(model, "units", "spawners")["u1"] == share(0.4)


@pytest.mark.parametrize(("juvenile", "survival"), [(None, 0.8), (0.5, 0.5)])
def test_eggs_and_juveniles(juvenile, survival):
    model = solved(straight(2), female_share=1, downstream=0.8, juvenile_downstream=juvenile)
    year = model.table("years").iloc[0]
    assert year["eggs_laid"] == approx(10_000 * 1000 * 10)
    assert year["juveniles_to_sea"] == approx(1e8 * 0.001 * survival**2)


def test_residence_counts_days_from_arrival():
    days = {"spawn_start_degree_days": 70, "female_share": 1}
    eggs = [
        solved(straight(0), spawning_days=rule, **days).table("years")["eggs_laid"][0]
        for rule in ("window", "residence")
    ]
    assert eggs == approx([1e7 * 7, 1e7 * 10])


@pytest.mark.parametrize(("capacity", "kept"), [("unit", [0, 0, 4e7]), ("spill", [2e7, 4e7, 4e7])])
def test_eggs_over_the_cap(capacity, kept):
    river = straight(2, habitat=4000)
    model = solved(river, female_share=1, capacity_eggs_per_female=10_000, capacity=capacity)
    assert list(by(model, "units", "eggs_kept").values()) == approx(kept)


def test_spilt_eggs_divide_by_the_downstream_share():
    river = braided(down=0.2)
    river["units"][-1]["habitat"] = 0
    model = solved(river, female_share=1, capacity="spill")
    assert by(model, "units", "eggs_kept") == approx(
        {"u0": 0, "middle": 8e7, "aside": 2e7, "top": 0}
    )


def test_cohorts_follow_a_leslie_matrix():
    life = {"maturity": [0, 0.5, 1], "start_repeat_share": [0, 0, 0], "start_run": None}
    model = solved(
        straight(0), years=4, start_age_1=1000, female_share=1, postspawn_survival=0.8,
        commercial_harvest=0.2, bycatch=0.5, **life,
    )  # fmt: skip
    # Immature 1, immature 2, spawners 2, spawners 3. Each spawner leaves 10 juveniles.
    step = 0.2 * np.array([[0, 0, 10, 10], [0.5, 0, 0, 0], [0.5, 0, 0, 0], [0, 1, 0.8, 0]])
    states = [np.linalg.matrix_power(step, n) @ [1000, 250, 250, 250] for n in range(4)]
    # Ages are dealt to the 1,000 agents to within one.
    assert list(model.table("years")["spawners"]) == approx([s[2:].sum() for s in states], rel=1e-3)


def test_removed_natural_and_trucked_barriers_escape_the_catchments_standard():
    river = straight(4)
    river["barriers"][1]["kind"] = "natural"
    river["barriers"][2]["trucked"] = True
    model = solved(river, upstream=0, downstream=0.5, remove=["d1"])
    assert by(model, "units", "spawners")["u3"] == approx(10_000)
    assert by(model, "dams", "adult_deaths_going_down") == approx(
        {"d1": 0, "d2": 0, "d3": 5000, "d4": 0}
    )
