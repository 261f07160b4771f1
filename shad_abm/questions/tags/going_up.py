"""A study of fish going up, in words, tables and a figure."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from shad_abm.common.plain import significant
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.questions.tags import words
from shad_abm.questions.tags.doubts import knows_released, passage_notes
from shad_abm.questions.tags.words import ESTIMATE_HEADINGS, Asked, as_json, exactly
from shad_abm.tagging.estimates import Estimate, mean_of
from shad_abm.tagging.evaluation import Evaluated
from shad_abm.tagging.study import as_times
from shad_abm.tagging.upstream import Upstream

_MOST_GROUPS = 30
_IN_THE_SETTINGS = "They include any closures of the study's season."
_IN_A_RETRY = (
    " The share that tries again includes any deaths in falling back, which a run charges again if "
    "the dam's downstream survival is under 100%."
)
_STAGES = {
    "approached": "Approached, of released",
    "entered": "Entered, of approached",
    "passed_of_entered": "Passed, of entered",
    "passed": "Passed, of approached",
}
_COUNTS = {
    "released": "In the study",
    "never_approached": "Never approached",
    "missed_approach": "Left out: missed on approach, and known only by advancing",
    "arrived_in_outage": "Left out: arrived during an outage",
    "arrived_before_start": "Left out: arrived before the study's start",
    "arrived_after_end": "Left out: arrived after the study's end",
    "timed": "Timed from their first approach",
    "passed_in_time": "Passed in time",
    "passed_late": "Passed later",
    "left_or_died": "Left or died, and so failed",
    "censored": "Censored",
    "censored_in_time": "Censored before the time allowed was up",
    "censored_at_end": "Censored by the study's end",
    "censored_by_outage": "Censored by an outage",
    "clock_from_entrance": "Seen at the entrance first, which started their clock",
    "missed_entrance": "Missed at the entrance, but passed",
    "missed_exit": "Missed at the exit, and timed at the station above",
    "fell_back": "Fell back",
    "never_returned": "Fell back and never returned",
    "went_down_later": "Went down later, which is not fallback",
}


def passage_findings(found: Evaluated, up: Upstream, asked: Asked) -> Findings:
    by_year = up.by("year")
    judged_parts = [up]
    if asked.average_years:
        kept = words.years_to_average(by_year, asked)
        judged_parts = [by_year[year] for year in kept]
        up = replace(up, fish=up.fish[up.fish["year"].isin(kept)])
    years, counts, net = words.years_in(up.timed), up.counts(), asked.net_of_fallback
    shares = {
        f"{name}{'_net_of_fallback' * is_net}": mean_of(
            [getattr(p, name)(is_net) for p in judged_parts]
        )
        for is_net in (False, True)
        for name in ("in_time", "eventual")
    }
    in_time, eventual = (shares[n + "_net_of_fallback" * net] for n in ("in_time", "eventual"))
    judged = asked.rule.judge([p.in_time(net) for p in judged_parts]) if asked.rule else None

    within = f"within {up.hours:g} hours"
    fish = words.study_of(found, counts["timed"], years, "were seen to approach")
    mean = ", as the mean of the years" * (len(judged_parts) > 1)
    estimate = f"an estimated {asked.share(in_time.share)} of {fish} passed"
    stayed = " and did not fall back for good" * net
    estimate += f" {'in time' if judged else within}{stayed}{mean}"
    if judged and asked.rule:
        standard = f"{exactly(asked.rule.standard)} passage {within}"
        answer = words.verdict_on(judged, asked, standard, estimate)
    else:
        lower, upper = map(asked.share, in_time[2:])
        answer = [f"At {asked.the_dam}, {estimate} (limits {lower} and {upper})."]
    stages = up.stages()
    delay = stages["passed"].hours
    passed = counts["passed_in_time"] + counts["passed_late"] - counts["never_returned"] * net
    credited = counts["censored"] and abs(eventual.share - passed / counts["timed"]) > 5e-4
    seen = f", allowing for censored fish; {passed:,} of the {counts['timed']:,} were seen to do so"
    answer.append(
        f"The share that ever passed{stayed} was {'an estimated ' * bool(credited)}"
        f"{asked.with_limits(eventual)}{mean}{seen * bool(credited)}."
        + (f" Those that passed took a median of {significant(delay[1])} hours." if delay else "")
    )
    if counts["never_returned"]:
        other = asked.share(shares["in_time" + "_net_of_fallback" * (not net)].share)
        answer.append(
            f"{counts['never_returned']:,} fish fell back and never returned. With such fish "
            f"counted as {'passed' if net else 'failures'}, {other} passed in time."
        )

    settings = _settings(up, shares, counts)
    parts = {"year": by_year, "group": up.by("group")}
    parts = {name: each for name, each in parts.items() if 1 < len(each) <= _MOST_GROUPS}
    shown = [
        _shares_table(shares, counts, asked, within),
        _stages_table(up, asked, knows_released(found, up)),
        *(_parts_table(name, each, asked) for name, each in parts.items()),
        Shown(
            "How many fish each rule touched.",
            ["Fish", "Number"],
            [[label, f"{counts[name]:,}"] for name, label in _COUNTS.items() if counts[name]],
        ),
        words.as_measured(
            settings, asked, _IN_THE_SETTINGS + _IN_A_RETRY * ("fallback" in settings)
        ),
    ]
    story = Story(
        f"Upstream passage of tagged fish at {asked.the_dam}",
        f"Did {exactly(asked.rule.standard)} of the fish that approached pass {within}?"
        if asked.rule
        else f"What share of the fish that approached passed {within}?",
        answer,
        shown,
        [
            *passage_notes(found, up, asked, judged_parts),
            *words.about_years(
                years, {y: p.in_time(net) for y, p in by_year.items()}, judged, asked
            ),
            *found.notes,
            asked.about_limits,
        ],
        reading=found.readings,
    )
    summary = {
        "fish": counts["timed"],
        "hours": up.hours,
        **{name: as_json(share) for name, share in shares.items()},
        **words.verdict_json(judged),
        "judged": "in_time" + "_net_of_fallback" * net,
        "stages": {name: _stage_json(stage) for name, stage in stages.items()},
        "counts": counts,
        **{f"by_{name}": _parts_rows(name, each, net) for name, each in parts.items()},
    }
    curve = up.incidence(net).curve(asked.confidence, [up.hours])
    if mean:  # The curve must be of what was judged, in which each year counts alike.
        yearly = [part.incidence(net) for part in judged_parts]
        means = [mean_of([y.by(h, asked.confidence) for y in yearly]) for h in curve["hours"]]
        curve = pd.concat([curve["hours"], pd.DataFrame(means)], axis="columns")

    def tables() -> dict[str, pd.DataFrame]:
        times = {name: as_times(up.fish[name]) for name in ("released", "approached")}
        return {
            "passage": curve,
            "fish": up.fish.assign(**times).astype({"year": "Int64"}),
            "stages": pd.DataFrame([{"stage": n} | _stage_json(s) for n, s in stages.items()]),
            **{f"by_{name}": pd.json_normalize(summary[f"by_{name}"], sep="_") for name in parts},
        }

    def draw() -> Drawings:
        from shad_abm.visualization.figures.tags import passage_figure

        subtitle = f"Of {fish}{mean or ', taken together' * (len(years) > 1)}"
        subtitle += ", net of fallback" * net
        standard = asked.rule and asked.rule.standard
        figure = passage_figure(curve, up.hours, standard, story.title, subtitle)
        caption = (
            "The share of fish that had passed, by the time since their first approach. The band "
            f"lies between the one-sided {exactly(asked.confidence)} confidence limits."
        )
        return {"passage": (caption, figure)}

    whole = {"upstream": summary, "downstream": None, "settings": settings}
    return Findings(story, whole | words.common_json(found, asked, years), tables, draw)


def _settings(
    up: Upstream, shares: Mapping[str, Estimate], counts: Mapping[str, int]
) -> dict[str, float]:
    values = {"upstream": shares["in_time"].share, "hours": up.hours}
    values["eventual_passage"] = shares["eventual"].share
    if counts["fell_back"]:
        # The model's fish may fall back at every ascent, so a second ascent is counted too.
        falls = int(up.fish["falls"].sum())
        returns = falls - counts["never_returned"]
        values["fallback"] = falls / (counts["passed_in_time"] + counts["passed_late"] + returns)
        values["fallback_retry"] = returns / falls
    return {name: round(value, 4) for name, value in values.items()}


def _stage_json(stage: Any) -> dict[str, Any]:
    names = ("hours_lower_quartile", "hours_median", "hours_upper_quartile")
    hours = dict(zip(names, stage.hours or [None] * 3, strict=True))
    return {"fish": stage.did, "of": stage.of, **as_json(stage.estimate), **hours}


def _parts_rows(name: str, parts: Mapping[Any, Upstream], net: bool) -> list[dict[str, Any]]:
    return [
        {
            name: int(key) if name == "year" else key,
            "fish": len(part.timed),
            "in_time": as_json(part.in_time(net)),
            "eventual": as_json(part.eventual(net)),
        }
        for key, part in parts.items()
    ]


def _shares_table(
    shares: Mapping[str, Estimate], counts: Mapping[str, int], asked: Asked, within: str
) -> Shown:
    labels = [f"Passed {within}", "Ever passed"]
    labels += [f"{label}, net of fallback" for label in labels] * bool(counts["never_returned"])
    rows = [[label, *asked.cells(s)] for label, s in zip(labels, shares.values(), strict=False)]
    return Shown("Passage of the fish that approached.", ["", *ESTIMATE_HEADINGS], rows)


def _stages_table(up: Upstream, asked: Asked, of_released: bool) -> Shown:
    rows = []
    labels = _STAGES | ({} if of_released else {"approached": "Approached, of those listed"})
    for name, stage in up.stages().items():
        low, median, high = map(significant, stage.hours) if stage.hours else ("", "", "")
        delay = f"{median} ({low} to {high})" if median else "-"
        share, _, lower, upper = asked.cells(stage.estimate)
        seen = f"{stage.did:,} of {stage.of:,}"
        rows.append([labels[name], seen, share, f"{lower} to {upper}", delay])
    caption = (
        "Each step, however long it took. A share allows for censored fish, so it may be above "
        "the plain fraction. Hours are the median and quartiles among the fish that made the step."
    )
    caption += " The years are taken together." * (up.fish["year"].nunique() > 1)
    return Shown(caption, ["Step", "Fish", "Share", "Limits", "Hours"], rows)


def _parts_table(name: str, parts: Mapping[Any, Upstream], asked: Asked) -> Shown:
    net = asked.net_of_fallback
    rows = [
        [
            f"{key:.0f}" if name == "year" else key or "(none)",
            f"{len(part.timed):,}",
            *asked.cells(part.in_time(net)),
            asked.share(part.eventual(net).share),
        ]
        for key, part in parts.items()
    ]
    headings = [name.title(), "Fish", *ESTIMATE_HEADINGS, "Ever passed"]
    return Shown(f"Passage in time, by {name}{', net of fallback' * net}.", headings, rows)
