"""A trigger is an ordinary change, in a year that each replicate finds for itself."""

from pathlib import Path

import pytest
from tiny import TABLES, assert_accounted_for, assert_same_tables, finished, straight

import shad_abm
from shad_abm import InputError, ShadModel

MADE_UP = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
GROWING = {"start_run": 3000, "years": 20, "n_agents": 60, "upstream": {"d2": 0}}
WAITS = {"dam": "d1", "count": 8000, "years_running": 2, "after_years": 3}
OPENS = {"upstream": {"d2": 0.9}}
RIVER = straight(2, habitat=50_000)


def start_by_hand(counts, count, years_running, after_years, **_):
    for year in range(years_running, len(counts) + 1):
        if min(counts[year - years_running : year]) >= count:
            return year + after_years
    return None


def counts_at(dam, table):
    return list(table.loc[table["dam"] == dam, "counted"])


@pytest.mark.parametrize(
    "change",
    [
        OPENS,
        {"remove": ["d2"]},
        {"truck_share": {"d1": 0.5}, "truck_to": "u2", "truck_capacity_per_day": 900},
        {"downstream": "loss x0.5", "habitat_multiplier": 2},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_trigger_equals_the_change_in_the_year_that_it_gives(change):
    given = GROWING | {"downstream": 0.9}
    year = start_by_hand(counts_at("d1", finished(RIVER, **given).table("dams")), **WAITS)
    assert 5 < year < 20
    planned = finished(RIVER, **given, changes=[{"year": year, **change}])
    triggered = finished(RIVER, **given, triggers=[WAITS | change])
    assert_same_tables(triggered, planned)
    assert_accounted_for(triggered)
    assert triggered.table("triggers").query("in_force")["year"].min() == year
    study = shad_abm.run(RIVER, **given, triggers=[WAITS | change], replicates=1, seed=1)
    for name in (*TABLES, "triggers"):
        assert getattr(study, name).drop(columns="replicate").equals(triggered.table(name))


def test_a_trigger_reaches_works_and_agents_that_step_by_day():
    change = {"shutdown_dates": {"high_falls": "1 Sep to 31 Oct"}, "remove": ["lower_mill"]}
    given = {"years": 4, "n_agents": 30, "spawner_class": type("Own", (shad_abm.Spawner,), {})}
    waits = {"dam": "Lower Mill", "count": 1, "after_years": 2}
    triggered = finished(MADE_UP, **given, triggers=[waits | change], time_step="day")
    planned = finished(MADE_UP, **given, changes=[{"year": 3, **change}])
    assert_same_tables(triggered, planned)
    assert triggered.table("works").equals(planned.table("works"))


def test_the_summary_gives_the_spread_of_years(tmp_path):
    never = {"dam": "d2", "count": 1e9, "bycatch": 0.5}
    given = GROWING | {"replicates": 9, "seed": 2, "workers": 1, "first_year": 2031, "years": 12}
    found = shad_abm.run(RIVER, **given, triggers=[WAITS | OPENS, never], out=tmp_path / "run")
    fired = [
        start_by_hand(counts_at("d1", table), **WAITS)
        for _, table in found.dams.groupby("replicate")
    ]
    started = sorted(2030 + year for year in fired if year and year <= 12)
    first, second = found.summary["triggers"]
    assert len(set(started)) > 1
    assert first["p_fired"] == sum(year is not None for year in fired) / 9
    assert first["p_started"] == len(started) / 9
    median = started[(len(started) - 1) // 2]
    assert first["start_year"] == {"low": started[0], "median": median, "high": started[-1]}
    assert (second["p_fired"], second["start_year"]) == (0, None)
    said = " ".join(str(found).split())
    assert "from 3 years after the count at d1 has reached 8,000 for 2 years running" in said
    assert "before any trigger" in said
    assert (tmp_path / "run" / "triggers.csv").is_file()
    assert shad_abm.repeat(tmp_path / "run", out=tmp_path / "again").summary["identical"]


def test_the_command_line_and_a_file_say_the_same(cli, tmp_path):
    (file := tmp_path / "plan.toml").write_text(
        'format_version = 1\n[[triggers]]\ndam = "West Enfield"\ncount = 500\nyears_running = 2\n'
        "after_years = 3\nupstream.weldon = 0.2\nbycatch = 0.1\n"
    )
    when = "500 at West Enfield for 2 years after 3"
    flags = ["--trigger", f"{when}:upstream.weldon=20%", "--trigger", f"{when}:bycatch=0.1"]
    small = ["run", "--years", 7, "--agents", 30, "--replicates", 1, "--seed", 1, "--json"]
    small += ["--start-run", 100_000]
    typed, filed = (cli(*small, *more).json for more in (flags, ["--scenario", file]))
    assert typed["triggers"] == filed["triggers"]
    assert typed["triggers"][0]["start_year"]["median"] == 5
    assert cli(*small, "--scenario", file, "--set", "triggers=none").json["triggers"] == []


def test_a_removal_clears_what_a_trigger_would_set_at_that_dam():
    scenario = {"triggers": [WAITS | OPENS]}
    assert ShadModel(RIVER, scenario=scenario, remove=["d2"]).settings.triggers == ()


@pytest.mark.parametrize(
    ("trigger", "message"),
    [
        ({"count": 5, "bycatch": 0.1}, "trigger 1: dam is missing"),
        (WAITS, "trigger 1: nothing changes"),
        (WAITS | OPENS | {"dam": "d9"}, "no dam 'd9'"),
        (WAITS | OPENS | {"dam": "all"}, "all has no count"),
        (WAITS | OPENS | {"count": -3}, "trigger 1: count: -3 is out of range"),
        (WAITS | OPENS | {"after_years": 0}, "after_years: 0 is out of range"),
        (WAITS | OPENS | {"year": 4}, "its count decides its year"),
        (WAITS | {"n_agents": 5}, "n_agents holds for the whole run"),
        (WAITS | {"eventual_passage": {"d1": 0.5}}, "once they fire.*d1: upstream .* is above"),
    ],
)
def test_an_impossible_trigger_is_refused_before_the_run(trigger, message):
    with pytest.raises(InputError, match=message):
        ShadModel(RIVER, triggers=[trigger])
