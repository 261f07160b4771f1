"""The app on a river whose file describes a real lift."""

from pathlib import Path

import shad_abm
from shad_abm.river.importing.writing import river_toml
from shad_abm.visualization.app.pages import lessons
from shad_abm.visualization.app.state import dam_table
from shad_abm.visualization.app.state.projecting import detail_charts
from shad_abm.visualization.app.state.season import Season
from shad_abm.visualization.app.state.work import Work

MADE_UP = Path(__file__).parents[2] / "examples" / "made_up_river.toml"


def with_a_lift(**more):
    river = shad_abm.load_river(MADE_UP).document()
    river["defaults"] |= more
    return Work(values={"n_agents": 300, "years": 2, "replicates": 2}, river_file=river_toml(river))


def test_a_slider_raises_eventual_passage_and_the_table_says_what_passage_means():
    work = with_a_lift()
    assert "raised" not in work.set({"upstream": 0.6}).in_words()
    assert "raised" in work.set({"upstream": 0.95}).in_words()
    about = {row["id"]: row["about"] for row in dam_table.rows(work)}
    assert "eventual passage 90%" in about["high_falls"] and "in time" in about["high_falls"]
    assert "in time" in dam_table.headings(work)[0]


def test_a_season_shows_a_shut_lift_and_the_fish_that_gave_up():
    trap = {"truck_share": {"lower_mill": 0.2}, "truck_to": {"lower_mill": "above_old_weir"}}
    work = with_a_lift(fishway_dates={"high_falls": "1 Sep"}, delay_mortality=0.1, **trap)
    season, pages = Season(work), ""
    for _ in range(12):
        pages += season.frame(5).river_html
        season.next_day()
    assert "High Falls (fishway shut)" in pages and "Gave up at a dam" in pages
    assert "Lower Mill (fishway shut)" not in pages
    projection = shad_abm.run(work.river, scenario=work.scenario, workers=1)
    assert "High Falls, waiting" in repr(detail_charts(projection)["losses"])


def test_the_run_of_the_lesson_outgrows_its_lift():
    def in_time(years, **moved):
        work = lessons.settings_of(Work(forms={"lessons/6": moved}), "lessons/6")
        found = shad_abm.run(
            work.river, scenario=work.scenario, years=years, replicates=4, workers=1
        )
        return found.summary["dams"]["essex"]["within_standard"]

    assert in_time(50) < 0.4 < 0.65 < in_time(3)
    assert in_time(50, **{"fishway_capacity_per_day.essex": 150_000}) > 0.65
