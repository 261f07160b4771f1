"""Projections that follow the sliders, and their charts."""

import json
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import shad_abm
from shad_abm import Projection
from shad_abm.common.plain import fish
from shad_abm.findings.labels import capitalized
from shad_abm.visualization.app.state.charts import (
    BLUE,
    ORANGE,
    Axis,
    Chart,
    Mark,
    Reading,
    band,
    box,
    line,
)
from shad_abm.visualization.app.state.work import Work

_TARGET, _BLACK = "#C24E00", "#222222"
_BANDS = {95: "#56B4E938", 50: "#56B4E973"}
_FIRST_AGENT_YEARS = 500_000  # a tenth of a second's work
_MOST_KEPT, _MOST_BARS = 12, 14
_KEPT: dict[str, Projection] = {}  # A whole class asks for the same few.
_KEEPING = threading.Lock()


class Projected(NamedTuple):
    work: Work  # with the replicates that were run
    projection: Projection
    other: "Projected | None" = None  # what it is set against
    name: str = ""


def key_of(work: Work) -> str:
    """Equal for two pieces of work that give the same projection."""
    return json.dumps([work.river_file or work.river_name, work.scenario], sort_keys=True)


def projections(work: Work, other: Work | None, name: str) -> Iterator[Projected]:
    """A first answer from a few replicates, and then the whole."""
    whole = work.size("replicates")
    few = max(2, _FIRST_AGENT_YEARS // (work.size("years") * work.size("n_agents")))
    for count in [few, whole] if 2 * few < whole and key_of(work) not in _KEPT else [whole]:
        fewer = {"replicates": count}
        against = None if other is None else _projected(other.set(fewer))._replace(name=name)
        yield _projected(work.set(fewer))._replace(other=against)


def _projected(work: Work) -> Projected:
    if (projection := _KEPT.get(key := key_of(work))) is None:
        projection = shad_abm.run(work.river, scenario=work.scenario, workers=1)
    with _KEEPING:
        _KEPT.pop(key, None)
        _KEPT[key] = projection
        if len(_KEPT) > _MOST_KEPT:
            del _KEPT[next(iter(_KEPT))]
    return Projected(work, projection)


def by_year(
    title: str,
    label: str,
    now: pd.DataFrame,
    other: tuple[str, pd.DataFrame] | None = None,
    target: float | None = None,
) -> Chart:
    """The mean and spread of tables that have a row a replicate and a column a year."""
    years, runs = now.columns.tolist(), now.to_numpy()
    marks, told, top = [], [], max(runs.mean(axis=0).max(), target or 0, 1)
    means = {"Mean" if len(runs) > 1 else "This one run": (BLUE, "solid", now.mean())}
    if other is not None:
        means[capitalized(other[0])] = (_BLACK, "dashed", other[1].mean())
    for inside, colour in _BANDS.items() if len(runs) > 1 else ():
        low, high = np.percentile(runs, [50 - inside / 2, 50 + inside / 2], axis=0)
        marks.append(Mark("shapes", f"{inside}% of replicates", colour, [band(years, low, high)]))
        told.append(
            (marks[-1], [f"{fish(a)} to {fish(b)}" for a, b in zip(low, high, strict=True)])
        )
        top = max(top, high.max())
    for name, (colour, dash, mean) in reversed(means.items()):
        marks.append(Mark("line", name, colour, [line(years, mean)], dash))  # type: ignore[arg-type]
        told.append((marks[-1], list(map(fish, mean))))
        top = max(top, mean.max())
    if target is not None:
        level = [line([years[0], years[-1]], [target] * 2)]
        marks.append(Mark("line", f"Target, {target:,.0f}", _TARGET, level, "dotted"))
    readings = [
        Reading(year, f"Year {year}", [(m.colour, m.name, texts[i]) for m, texts in told[::-1]])
        for i, year in enumerate(years)
    ]
    x = Axis("Year", years[0], max(years[-1], years[0] + 1), "plain")
    return Chart(title, x, Axis(label, 0, 1.04 * float(top)), marks, readings)


def run_chart(shown: Projected) -> Chart:
    other = shown.other and (shown.other.name, shown.other.projection.spawners)
    now = shown.projection
    return by_year(
        "The run by year", "Fish at the mouth", now.spawners, other, now.summary["target"]
    )


def _counts(projection: Projection, dam: str) -> pd.DataFrame:
    at_it = projection.dams[projection.dams["dam"] == dam]
    return at_it.pivot(index="replicate", columns="year", values="counted")


def late_count(projection: Projection, dam: str) -> float:
    """The mean of the fish that are counted at a dam, in the years that the summary is of."""
    return float(projection.summary["dams"][dam]["counted"])


def count_chart(shown: Projected, dam: str) -> Chart:
    other = shown.other and (shown.other.name, _counts(shown.other.projection, dam))
    title = f"The count at {shown.projection.river.barriers[dam].name} by year"
    return by_year(title, "Fish counted", _counts(shown.projection, dam), other)


def _bars(title: str, label: str, names: list[str], values: dict[str, list[float]]) -> Chart:
    """Horizontal bars, in which the sets of `values` are stacked."""
    marks, rows, ends = [], range(len(names)), np.zeros(len(names))
    for (name, each), colour in zip(values.items(), (BLUE, ORANGE), strict=False):
        boxes = [box(ends[i], ends[i] + each[i], i - 0.33, i + 0.33) for i in rows]
        marks.append(Mark("shapes", name * (len(values) > 1), colour, boxes))
        ends += each
    coloured = list(zip(marks, values.items(), strict=True))
    readings = [
        Reading(
            i, names[i], [(mark.colour, name, fish(each[i])) for mark, (name, each) in coloured]
        )
        for i in rows
    ]
    y = Axis("", -0.6, len(names) - 0.4, ticks=list(enumerate(names)), reversed=True)
    x = Axis(label, 0, 1.04 * float(max(ends.max(initial=0), 1)))
    return Chart(title, x, y, marks, readings, across=True)


def _largest(title: str, label: str, counts: pd.Series) -> Chart:
    if len(counts) > _MOST_BARS:
        shown = counts.rank(ascending=False, method="first") < _MOST_BARS
        rest = pd.Series({f"{(~shown).sum()} others": counts[~shown].sum()})
        counts = pd.concat([counts[shown], rest])
    return _bars(title, label, counts.index.tolist(), {label: counts.tolist()})


def detail_charts(projection: Projection) -> dict[str, Chart]:
    means, river = projection.late_means, projection.river
    units = means.units.rename(lambda id_: river.units[id_].name)
    ages = means.ages[means.ages.sum(axis=1).cumsum() > 0]
    aged = [f"Age {age}" for age in ages.index]
    return {
        "units": _largest(f"Where fish spawn, {means.when}", "Spawners a year", units),
        "losses": _largest(f"Where adults die, {means.when}", "Deaths a year", means.losses),
        "ages": _bars(f"Ages in the run, {means.when}", "Fish a year", aged, ages.to_dict("list")),
    }
