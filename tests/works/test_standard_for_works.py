"""`standard`, solved for spill or a shutdown."""

from pathlib import Path

from pytest import approx

from shad_abm import standard

RIVER = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
ASKED = {"dam": "high_falls", "goal": "adult_survival", "n_agents": 100, "seed": 1, "workers": 1}


def test_energy_and_dates_are_for_the_years_that_survival_is_judged_in():
    def spill(*changes, **more):
        more = {"solve": "spill", "target": 0.8, "years": 15, "replicates": 2} | more
        return standard(RIVER, changes=list(changes), **ASKED, **more).summary

    new = {"turbines": {"high_falls": "1 new_propeller"}}
    found = spill({"year": 14, **new})
    share = {"added_spill_share": {"high_falls": found["minimum"]}}

    def made_mwh(**works):
        # Any run meets a target of 0 with no added flow, so this is the energy of these works.
        return spill(solve="added_spill_m3_s", target=0, **works)["energy_mwh"]

    assert found["energy_mwh"] == approx(0.8 * made_mwh(**share) + 0.2 * made_mwh(**share, **new))
    dated = spill({"year": 14, "added_spill_dates": {"high_falls": "1 May to 31 Oct"}})
    assert "from year 6, all year" in dated["answer"]
    assert "from year 14, 1 May to 31 Oct" in dated["answer"]


def test_a_shutdown_is_sought_to_a_whole_day_and_no_finer():
    dates = {"shutdown_dates": {"high_falls": "10 Sep to 20 Oct"}}
    asked = ASKED | {"goal": "juvenile_survival", "target": 0.93, "years": 10}
    found = standard(RIVER, solve="shutdown_days", **asked, **dates).summary
    assert found["verdict"] == "found"
    assert 0 < found["high"] - found["low"] <= 2
    assert found["replicates"] < 400
    assert "wider than" not in found["answer"]
    assert any("The finest step is 1 day" in note for note in found["notes"])
