"""Ordinary studies that could give a wrong number, or a sentence that misleads when quoted."""

import io

import pandas as pd
import pytest

import shad_abm
from shad_abm import InputError

START = pd.Timestamp("2025-05-13")
BELOW = {"bend": "below", "ferry": "below"}


def table(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")), dtype=str, keep_default_na=False)


def timed(columns, *rows):
    """A row for each fish, with its times in hours."""
    fish = pd.DataFrame(rows, columns=columns.split(), dtype=float)
    return fish.apply(lambda hours: START + pd.to_timedelta(hours, "h")).reset_index(names="fish")


def waited(passed=(), left=(), censored=(), **more):
    fates = {"passed": passed, "left": left, "censored": censored}
    rows = [(hours, fate) for fate, all_ in fates.items() for hours in all_]
    return pd.DataFrame(rows, columns=["hours", "fate"]).reset_index(names="fish").assign(**more)


def survived(**groups):
    rows = [(g, h, n) for g, ns in groups.items() for h, n in zip(("111", "100"), ns, strict=True)]
    return pd.DataFrame(rows, columns=["group", "history", "count"])


def leads(found):
    return " ".join(found.story.lead)


def notes(found):
    return " ".join(found.summary["notes"])


# By its dates alone A is in time, but it took 49 hours.
SPLIT = "A,5/13/2025,10:00 PM,5/15/2025,11:00 PM;B,5/13/2025,10:00 AM,5/14/2025,9:00 AM"


@pytest.mark.parametrize("form", ["frame", "csv", "xlsx", "military", "told"])
def test_a_time_of_day_in_its_own_column_is_used(form, tmp_path):
    study, options = table("Tag,Approach Date,Approach Time,Passage Date,Passage Time;" + SPLIT), {}
    if form == "military":
        study["Approach Time"], study["Passage Time"] = [2200, 1000], [2300, 900]
    elif form == "told":
        study.columns = ["Tag", "approached", "at", "passed", "when"]
        with pytest.raises(InputError, match="'at' may give the time of day for 'approached'"):
            shad_abm.tags(study)
        options = {"role": {"at": "clock", "when": "clock"}}
    elif form == "csv":
        study.to_csv(path := tmp_path / "fish.csv", index=False)
        study = path
    elif form == "xlsx":
        for heading in ("Approach Date", "Passage Date"):
            study[heading] = pd.to_datetime(study[heading])
        study.to_excel(path := tmp_path / "fish.xlsx", index=False)
        study = path
    assert shad_abm.tags(study, **options).tables["fish"]["hours"].tolist() == [49, 23]


def test_a_time_that_lacks_its_am_or_pm_is_refused_by_its_row():
    rows = "A,5/13/2025 1:00 PM,5/14/2025 1:00 PM;B,5/13/2025 1:00 PM,5/15/2025 3:00"
    with pytest.raises(InputError, match="row 2, column 'passed': '3:00' has no AM or PM"):
        shad_abm.tags(table("fish,approached,passed;" + rows))


def test_a_delay_with_no_unit_is_asked_about():
    with pytest.raises(InputError, match="in hours or days"):
        shad_abm.tags(table("fish,delay,fate;A,3,passed;B,1,left"))


def test_fallback_as_measured_leaves_as_many_fish_above_as_the_study_did():
    fish = timed("approached passed fell_back returned", *[(0, 5, 6, 30)] * 3, (0, 5, 200, None))
    found = shad_abm.tags(fish)
    falls, retries = (found.summary["settings"][name] for name in ("fallback", "fallback_retry"))
    assert (1 - falls) / (1 - falls * retries) == pytest.approx(3 / 4, abs=1e-3)
    assert "In row 4 a fish is said to fall back more than 96 hours" in notes(found)


def test_fish_that_came_after_the_end_did_approach():
    fish = timed("approached passed", (0, 5), (500, 505)).assign(group=["early", "late"])
    found = shad_abm.tags(fish, end="2025-05-20", released={"early": 2, "late": 2})
    counts = found.summary["upstream"]["counts"]
    assert (counts["timed"], counts["arrived_after_end"], counts["never_approached"]) == (1, 1, 2)
    assert "the first in row 2." in notes(found) and "row 2.0" not in notes(found)


def test_a_share_is_of_fish_released_only_if_they_are_known():
    fish = timed("approached passed", (0, 5), (1, 7))
    assert "Approached, of those listed" in str(shad_abm.tags(fish))
    assert "Approached, of released" in str(shad_abm.tags(fish, released=2))


def test_an_outage_that_does_nothing_says_so():
    fish = timed("approached passed", (0, 5), (1, 7))
    assert "changed nothing" in notes(shad_abm.tags(fish, outage="2024-05-13 to 2024-05-20"))


def test_eventual_passage_that_credits_censored_fish_gives_the_plain_count():
    found = shad_abm.tags(waited(passed=[5, 5, 300], censored=[100]))
    assert "an estimated 100.0%" in found.story.answer[1]
    assert "3 of the 4 were seen to do so" in found.story.answer[1]


def test_a_verdict_that_rests_on_censored_fish_is_led_by_that():
    found = shad_abm.tags(waited(passed=[20] * 30, censored=[10] * 30), standard=0.75)
    assert found.summary["upstream"]["verdict"] == "met"
    assert "50.0% passed in time, and the study would not show" in leads(found)
    unwatched = shad_abm.tags(timed("approached passed", (0, 5), (0, None)))
    assert "No fish was watched for all of that time" in leads(unwatched)


def test_pooled_years_do_not_hide_one_that_failed():
    years = [waited([5] * 10, [5] * 10, year=2024), waited([5] * 95, [5] * 5, year=2025)]
    found = shad_abm.tags(years, standard=0.75)
    assert found.summary["upstream"]["verdict"] == "met"
    assert "By the fish of 2024 alone, the standard is not met" in leads(found)
    mean = shad_abm.tags(years, average_years=2).tables["passage"].set_index("hours")
    assert mean.at[48, "share"] == pytest.approx(0.725)
    both = survived(dam=(90, 10), control=(95, 5)).assign(year=2024)
    found = shad_abm.tags(pd.concat([both, survived(dam=(80, 20)).assign(year=2025)]))
    assert "2025 gives no estimate" in leads(found)


def test_groups_going_down_are_pooled_only_when_asked():
    study = survived(a=(70, 30), b=(95, 5))
    with pytest.raises(InputError, match="nothing says whether one of them is a control"):
        shad_abm.tags(study)
    assert not leads(shad_abm.tags(study, control="b"))
    assert not leads(shad_abm.tags(study, control="none"))
    assert "wrong way round" in leads(shad_abm.tags(study, control="a"))
    two = survived(dam=(70, 30), control_1=(95, 5), control_2=(95, 5))
    assert "released below it" in leads(shad_abm.tags(two, control="control_1"))


def test_fish_released_after_the_end_did_not_die_at_the_dam():
    rows = [(0, 5, 9)] * 3 + [(0, None, None)] + [(500, 505, 509)] * 4
    fish = timed("released bend ferry", *rows)
    found = shad_abm.tags(fish, station=BELOW, end="2025-05-20")
    assert found.summary["downstream"]["dam"]["survival"] == 0.75 and not leads(found)
    cut = shad_abm.tags(fish, station=BELOW, end=START + pd.Timedelta(hours=502))
    assert "4 fish were first seen below the dam after the study's end" in leads(cut)


def test_a_file_of_survivors_alone_is_doubted():
    fish = timed("bend ferry", *[(5, 9)] * 60)
    assert "Every one of the 60 fish" in leads(shad_abm.tags(fish, station=BELOW))
    assert not leads(shad_abm.tags(fish, station=BELOW, released=60))


def test_a_guess_at_the_dams_reach_comes_before_the_verdict():
    study = table("history,count;1111,50;1100,10;1000,40")
    assert "No station is said to be above" in leads(shad_abm.tags(study))
    assert not leads(shad_abm.tags(study, station="1=below"))
    assert "start with 0" in notes(shad_abm.tags(table("history,count;111,50;011,10;100,5")))


def test_stations_that_dead_fish_reach_as_often_show_nothing():
    found = shad_abm.tags(survived(dam=(20, 80)), dead_detected="25/50")
    assert "the result means nothing" in leads(found)
