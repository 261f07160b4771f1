"""A study of fish going down, in words, tables and a figure."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.questions.tags import words
from shad_abm.questions.tags.words import ESTIMATE_HEADINGS, Asked, as_json, exactly
from shad_abm.tagging.downstream import Descents, Downstream
from shad_abm.tagging.estimates import Estimate, mean_of
from shad_abm.tagging.evaluation import Evaluated

_MOST_GROUPS = 30
_NO_TIME_ALLOWED = Note(
    "These fish were going down, so the time allowed was not used.",
    "The verdict is of survival alone, however long the fish took.",
)


def survival_findings(found: Evaluated, down: Downstream, asked: Asked) -> Findings:
    if asked.net_of_fallback:
        fact = Phrase("{} is for fish going up, and these were not.", Setting("net_of_fallback"))
        raise InputError(fact, remedy="Leave it out.")
    by_year = down.by("year")
    judged_parts = [down]
    if asked.average_years:
        kept = words.years_to_average(by_year, asked)
        judged_parts = [by_year[year] for year in kept]
        treated, below = (
            fish and fish.only(fish.fish["year"].isin(kept))
            for fish in (down.treated, down.control)
        )
        down = replace(down, treated=treated, control=below)  # type: ignore[arg-type]
    estimates = list(filter(None, (part.dam() for part in judged_parts)))
    if len(estimates) < len(judged_parts):
        raise InputError(
            "one of the years to be averaged has too few fish, or no control, to give a survival.",
            remedy="Judge the others by themselves.",
        )
    dam, judged = mean_of(estimates), asked.rule.judge(estimates) if asked.rule else None
    fish, years = down.treated, words.years_in(down.treated.fish)
    top, bottom = fish.stations[fish.dam : fish.dam + 2]
    did = f"were known to reach {top}" if fish.dam else "were released"
    sample = words.study_of(found, down.fish, years, did)
    estimate = (
        f"survival from {top} to {bottom} was an estimated {asked.share(dam.share)} for {sample}"
    )
    if down.control:
        estimate = (
            f"survival was an estimated {asked.share(dam.share)} for {sample}, relative to "
            f"{down.control.count:,} that were released below the dam"
        )
    estimate += ", allowing for dead fish that drift" * bool(down.dead)
    estimate += ", as the mean of the years" * (len(estimates) > 1)
    if judged and asked.rule:
        standard = f"{exactly(asked.rule.standard)} downstream survival"
        answer = words.verdict_on(judged, asked, standard, estimate)
    else:
        lower, upper = map(asked.share, dam[2:])
        answer = [f"At {asked.the_dam}, {estimate} (limits {lower} and {upper})."]

    routes = down.routes() if fish.fish["route"].nunique() <= _MOST_GROUPS else {}
    parts = {"year": by_year, "group": down.by("group")}
    parts = {name: each for name, each in parts.items() if 1 < len(each) <= _MOST_GROUPS}
    settings = {"downstream": round(min(dam.share, 1.0), 4)}
    shown = [
        _dam_table(down, dam, asked, len(estimates) > 1),
        _reaches_table(down, asked),
        Shown(
            "The dam's survival by route. Shares are of the fish whose route is known.",
            ["Route", "Fish", "Share", *ESTIMATE_HEADINGS],
            [
                [route, f"{count:,}", asked.share(share.share), *asked.cells(survival)]
                for route, (share, count, survival) in routes.items()
            ],
        ),
        *(_parts_table(name, each, asked) for name, each in parts.items()),
        words.as_measured(settings, asked, "For juveniles alone, it is juvenile_downstream."),
    ]
    story = Story(
        f"Downstream survival of tagged fish at {asked.the_dam}",
        f"Did {exactly(asked.rule.standard)} of fish survive going down?"
        if asked.rule
        else "What share of fish survived going down?",
        answer,
        [table for table in shown if table.rows],
        [
            *words.about_years(years, {y: p.dam() for y, p in by_year.items()}, judged, asked),
            *found.notes,
            *_notes(down, dam, bool(routes)),
            *[_NO_TIME_ALLOWED] * asked.hours_given,
            asked.about_limits,
        ],
        reading=found.readings,
    )
    control = down.of_control
    summary = {
        "fish": fish.count,
        "reaches": _reaches_json(down),
        "last_reach": as_json(down.reaches[-1].seen_again, "survival_and_detection"),
        "dam": {"from": top, "to": bottom} | as_json(dam, "survival"),
        "control": control and {"fish": control.fish} | as_json(control.survival, "survival"),
        "dead_detected": down.dead and down.dead.share,
        **words.verdict_json(judged),
        "routes": [
            {"route": route, "fish": count, "share": share.share} | as_json(survival, "survival")
            for route, (share, count, survival) in routes.items()
        ],
        **{f"by_{name}": _parts_rows(name, each) for name, each in parts.items()},
    }

    def tables() -> dict[str, pd.DataFrame]:
        names = ("reaches", "routes", "by_year", "by_group")
        lists = {name: pd.DataFrame(summary[name]) for name in names if summary.get(name)}
        return lists | {"histories": pd.concat(map(_histories, filter(None, (fish, down.control))))}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.tags import survival_figure

        rows = {"The dam": dam} | {f"By {name}": each[2] for name, each in routes.items()}
        of_the_dam = sum(each is not None for each in rows.values())
        if down.control or down.dead or len(down.reaches) > 2:
            rows |= {_named(down, j): reach.survival for j, reach in enumerate(down.reaches)}
        rows |= {"Control": control and control.survival}
        drawn = pd.DataFrame.from_dict({k: v._asdict() for k, v in rows.items() if v}, "index")
        standard = asked.rule and asked.rule.standard
        figure = survival_figure(drawn, of_the_dam, standard, story.title, f"Of {sample}")
        caption = f"Survival, with its one-sided {exactly(asked.confidence)} confidence limits."
        return {"survival": (caption, figure)}

    whole = {"upstream": None, "downstream": summary, "settings": settings}
    return Findings(story, whole | words.common_json(found, asked, years), tables, draw)


def _named(down: Downstream, reach: int) -> str:
    top, bottom = down.treated.stations[reach : reach + 2]
    return f"{'Release' if not reach else top} to {bottom}"


def _reaches_json(down: Downstream) -> list[dict[str, Any]]:
    stations = down.treated.stations
    return [
        {"from": stations[j], "to": stations[j + 1], "fish": reach.fish}
        | as_json(reach.survival, "survival")
        | {"detection": reach.detection and reach.detection.share}
        | {"detection_se": reach.detection and reach.detection.se}
        for j, reach in enumerate(down.reaches[:-1])
        if j or reach.fish
    ]


def _reaches_table(down: Downstream, asked: Asked) -> Shown:
    rows = [
        [
            _named(down, j),
            f"{reach.fish:,}",
            *asked.cells(reach.survival),
            asked.share(reach.detection.share) if reach.detection else "-",
        ]
        for j, reach in enumerate(down.reaches[:-1])
        if j or reach.fish
    ]
    caption = (
        "Survival in each reach, and detection at its lower end. The last reach, to "
        f"{down.treated.stations[-1]}, is not shown, because death there cannot be told from "
        "missed detection."
    )
    return Shown(caption, ["Reach", "Fish", *ESTIMATE_HEADINGS, "Detection"], rows)


def _dam_table(down: Downstream, dam: Estimate, asked: Asked, averaged: bool) -> Shown:
    rows = {"Fish from above the dam": down.reaches[down.treated.dam].survival}
    if down.of_control:
        rows["Control fish, released below it"] = down.of_control.survival
    if down.dead:
        rows["Dead fish that were detected"] = down.dead.estimate(down.confidence)
    rows["The dam" + ", mean of the years" * averaged] = dam
    cells = [[label, *asked.cells(estimate)] for label, estimate in rows.items()]
    caption = f"Survival to {down.treated.stations[down.treated.dam + 1]}, and the dam's own."
    return Shown(caption, ["", *ESTIMATE_HEADINGS], cells * (len(rows) > 2))


def _parts_rows(name: str, parts: Mapping[Any, Downstream]) -> list[dict[str, Any]]:
    return [
        {name: int(key) if name == "year" else key, "fish": part.fish}
        | as_json(part.dam(), "survival")
        for key, part in parts.items()
    ]


def _parts_table(name: str, parts: Mapping[Any, Downstream], asked: Asked) -> Shown:
    rows = [
        [
            f"{key:.0f}" if name == "year" else key or "(none)",
            f"{part.fish:,}",
            *asked.cells(part.dam()),
        ]
        for key, part in parts.items()
    ]
    return Shown(f"The dam's survival by {name}.", [name.title(), "Fish", *ESTIMATE_HEADINGS], rows)


def _histories(fish: Descents) -> pd.DataFrame:
    # With spaces, a spreadsheet does not take a history for a number.
    table = fish.fish.assign(history=[" ".join(map(str, row)) for row in fish.histories.tolist()])
    keys = ["year", "group", "route", "history"]
    table = table.astype({"year": "Int64"}).groupby(keys, dropna=False)["count"].sum()
    return table.rename("fish").reset_index()


def _notes(down: Downstream, dam: Estimate, has_routes: bool) -> Iterator[Note]:
    if not down.control:
        yield Note(
            "There was no control release, so every death in the dam's reach counts against it.",
            "Deaths in the river, the effects of tagging and failed tags make the dam look worse.",
        )
    if not down.dead:
        yield Note(
            "No dead fish were allowed for.",
            "If any drifted to the stations below the dam, survival is overstated.",
            Phrase("If some were released, give {}.", Setting("dead_detected", "K/N")),
        )
    if any(each and each.share > 1 for each in (dam, *(reach.survival for reach in down.reaches))):
        yield Note(
            "An estimate of survival is above 100%. It is left so, because cutting it would bias "
            "an average. The truth cannot be higher, so the estimate stands as its own upper limit."
        )
    if down.reaches[down.treated.dam].detection is None:
        yield Note(
            "No fish was seen below the dam.",
            "Receivers that were dead would look the same as fish that were.",
        )
    unknown = int(down.treated.fish["count"][down.treated.fish["route"] == ""].sum())
    if has_routes and unknown:
        yield Note(
            f"{unknown:,} fish have no known route. They count in all but the routes.",
            "If dead fish are the likelier to be missed at a route, its survival is overstated.",
        )
