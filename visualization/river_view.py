"""The river on one day, as HTML: a drawing of its fish beside a table of each dam's tally.

Only the drawing is squeezed on a narrow screen, so the words keep their size.
"""

import datetime
from collections.abc import Iterator
from functools import lru_cache
from html import escape

import numpy as np

from shad_abm.common.plain import fish as rounded
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.traits import ALIVE
from shad_abm.model import ShadModel
from shad_abm.river.river import River
from shad_abm.river.schematic import Schematic, Site, lay_out
from shad_abm.visualization.figures.style import BLUE, GREEN, GREY, ORANGE, VERMILION

STATES = {
    "swimming": ("Swimming up", BLUE),
    "waiting": ("Waiting at a dam", VERMILION),
    "settled": ("Gave up at a dam", ORANGE),
    "spawning": ("Spawning", GREEN),
    "spent": ("Spawned here, and gone", "#8A8A8A"),
}
SWIMMING, WAITING, SETTLED, SPAWNING, SPENT = range(5)
ABSENT = -1
_WATER = "#CFE8F7"
_TOP, _BOTTOM, _BIN, _LANE = 40, 8, 6, 120
_MOST_MARKS = 400
_FISH = "m0-5q3 3 .7 7l1.6 3h-4.6l1.6-3q-2.3-4 .7-7z"  # nose upstream
_STYLE = """<style>
.shad-river { container-type: inline-size; font-size: 14px; color: #1c2730; background: white }
.shad-river td { font-variant-numeric: tabular-nums }
.shad-river .key { display: flex; flex-wrap: wrap; gap: 0 16px; font-size: 13px; color: #4c5a66 }
.shad-river .key i { display: inline-block; width: 10px; height: 10px; border-radius: 5px }
.shad-river .both { display: flex; align-items: flex-start }
.shad-river svg { flex: none; overflow: visible }
.shad-river table { flex: 1; width: 100%; table-layout: fixed; border-collapse: collapse }
.shad-river tr > * { padding: 0 0 0 6px; border: 0; line-height: 15px; text-align: left }
.shad-river thead th { font-size: max(11px, 0.9em); color: #4c5a66 }
.shad-river tbody tr { box-shadow: inset 0 1px #eef1f4 }
.shad-river tbody th { font-weight: normal }
.shad-river tr div { max-height: 30px; overflow: hidden; overflow-wrap: anywhere }
.shad-river .n { width: 78px; overflow-wrap: normal; text-align: right }
.shad-river .unit { padding-left: 20px }
.shad-river .unit, .shad-river em { color: #4c5a66 }
@container (max-width: 700px) { .shad-river .unit { display: none } }
@container (max-width: 440px) {
  .shad-river table { font-size: 12px }
  .shad-river .n { width: 56px; padding: 0 }
  .shad-river .n:last-child { display: none }
}
</style>"""


def states(model: ShadModel) -> np.ndarray:
    """Each agent's state this evening. One that is still at sea, or dead, is ABSENT."""
    fish, day = model.spring.fish, model.spring.day
    found = np.where(fish.days_at_dam > 0, WAITING, SWIMMING)
    found[fish.settled] = SETTLED
    found[fish.spawn_start_day <= day] = SPAWNING
    found[(fish.spawn_end_day < day) | (day == DAYS - 1)] = SPENT
    found[(fish.arrival_day > day) | (fish.fate != ALIVE) | (model.spring.n_agents == 0)] = ABSENT
    return found


def _barriers_ahead(model: ShadModel, waiting: np.ndarray) -> np.ndarray:
    return model.river.layout.network.links["barrier"][model.spring.fish.heading[waiting]]


def date_of(day: int) -> str:
    date = datetime.date(2001, 1, 1) + datetime.timedelta((max(day, 1) - 1) % DAYS)
    return f"{date.day} {date:%B}"


class _Page:
    """Where a river's schematic falls on the drawing."""

    def __init__(self, river: River) -> None:
        self.schematic: Schematic = lay_out(river.graph)
        rows = len(self.schematic.sites)
        self.lanes = 1 + max(x for line in self.schematic.lines.values() for x, _ in line)
        self.row = min(80, max(32, 480 // rows))
        self.width, self.height = _LANE * self.lanes, _TOP + self.row * rows + _BOTTOM
        x, y = np.array([self.schematic.reaches[reach] for reach in river.layout.reaches]).T
        # A queue is drawn at its dam, though other channels' rows may lie between the two.
        dams = {site.barrier: (site.x, site.y - 0.01) for site in self.schematic.sites}
        self._first_queue = len(x)
        x, y = np.hstack([[x, y], np.reshape([dams[id_] for id_ in river.barriers], (-1, 2)).T])
        # Fish keep clear of the rows, so that a queue shows below its dam and not on it.
        clear = np.floor(y) + 0.24 + 0.52 * (y % 1)
        spots = np.stack([self.x(x), np.round(self.y(clear) / _BIN) * _BIN], axis=1)
        self.spots, spot_of = np.unique(spots, axis=0, return_inverse=True)
        self._spot_of = spot_of.ravel()

    def spots_of(self, model: ShadModel, state: np.ndarray) -> np.ndarray:
        """Each agent's row of `spots`."""
        places, waiting = model.spring.fish.reach.copy(), state == WAITING
        places[waiting] = self._first_queue + _barriers_ahead(model, waiting)
        return self._spot_of[places]

    def x(self, lane: np.ndarray | float) -> np.ndarray | float:
        return _LANE * (lane + 0.5)

    def y(self, row: np.ndarray | float) -> np.ndarray | float:
        return self.height - _BOTTOM - self.row * (row + 0.5)


_page_of = lru_cache(maxsize=16)(_Page)


def river_html(model: ShadModel, followed: int | None = None) -> str:
    """`followed` is the row of an agent to ring."""
    page, state = _page_of(model.river), states(model)
    every = -(-state.size // _MOST_MARKS)
    shown = [each for name, each in STATES.items() if name != "settled" or (state == SETTLED).any()]
    key = [f'<span><i style="background:{c}"></i> {words}</span>' for words, c in shown]
    share = 24 if page.lanes == 1 else 30 if page.lanes == 2 else 38
    parts = [
        f'<div class="shad-river">{_STYLE}<div class="key">{"".join(key)}</div><div class="both">',
        f'<svg viewBox="0 0 {page.width:g} {page.height}" preserveAspectRatio="none" role="img" '
        'aria-label="The river, with its dams and its fish" '
        f'style="width:{share}%;height:{page.height}px">',
        *_course(model, page),
        *_fish(model, page, state, every),
    ]
    if followed is not None and state[followed] != ABSENT:
        x, y = page.spots[page.spots_of(model, state)[followed]]
        for colour, width in (("black", 15), ("white", 11), ("black", 5)):
            parts.append(_stroke(f"M{x:g} {y:g}h0", colour, width))
    each = rounded(every * model.spring.fish_per_agent)
    parts += ["</svg>", *_table(model, page, state), '</div><div class="key">']
    parts.append(f"The sea is at the foot. Each mark is about {each} fish. Not to scale.")
    return "".join([*parts, "</div></div>"])


def _stroke(path: str, colour: str, width: int, more: str = "") -> str:
    return (
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}" {more} '
        'stroke-linecap="round" stroke-linejoin="round" vector-effect="non-scaling-stroke"/>'
    )


def _course(model: ShadModel, page: _Page) -> Iterator[str]:
    for line in page.schematic.lines.values():
        yield _stroke("M" + " ".join(f"{page.x(x):g},{page.y(y):g}" for x, y in line), _WATER, 24)
    for site in page.schematic.sites:
        if site.barrier:
            x, y = page.x(site.x), page.y(site.y)
            yield _stroke(f"M{x:g} {y:g}H{page.width:g}", "#D5DBE0", 1)
            wall = ("#1C2730", 4) if _stands(model, site) else (GREY, 2, 'stroke-dasharray="2 5"')
            yield _stroke(f"M{x - 30:g} {y:g}h60", *wall)


def _stands(model: ShadModel, site: Site) -> bool:
    number = model.river.layout.barrier_numbers[str(site.barrier)]
    return model.spring.standing[number]


def _is_shut(model: ShadModel, barrier: int) -> bool:
    """Today. On the year's last day the drawing shows the whole season."""
    spring = model.spring
    return 0 <= spring.day < DAYS - 1 and not spring.fishways[barrier].is_open()


def _fish(model: ShadModel, page: _Page, state: np.ndarray, every: int) -> Iterator[str]:
    """One agent in `every`. Those in one place swim abreast, so that none hides another."""
    rows = np.arange(0, state.size, every)
    rows = rows[state[rows] != ABSENT]
    spots = page.spots_of(model, state)[rows]
    x, y = page.spots[spots].T
    for spot in np.unique(spots):
        count = (here := spots == spot).sum()
        x[here] += (np.arange(count) - (count - 1) / 2) * min(5, 0.95 * _LANE / count)
    x, y = x + 2 * np.sin(rows), y + 3 * np.cos(7.0 * rows) + 2 * (state[rows] == WAITING)
    for number, (name, (_, colour)) in enumerate(STATES.items()):
        alike = state[rows] == number
        path = "".join(f"M{a:.1f} {b:.1f}{_FISH}" for a, b in zip(x[alike], y[alike], strict=True))
        yield f'<path d="{path}" fill="{colour}" data-state="{name}" data-marks="{alike.sum()}"/>'


def _table(model: ShadModel, page: _Page, state: np.ndarray) -> Iterator[str]:
    river, fish, weight = model.river, model.spring.fish, model.spring.fish_per_agent
    network, tallies = model.river.layout.network, model.spring.tallies
    waiting = np.bincount(_barriers_ahead(model, state == WAITING), minlength=len(river.barriers))
    settled = network.stretches["unit"][network.stretch_of[fish.reach[state >= SPAWNING]]]
    spawners = dict(zip(river.units, np.bincount(settled, minlength=len(river.units)), strict=True))
    yield (
        f'<table><thead><tr style="height:{_TOP}px"><th>Place</th><th class="n">Waiting</th>'
        '<th class="n">Passed</th><th class="unit">Habitat above it</th>'
        '<th class="n">Spawned above</th></tr></thead><tbody>'
    )
    for site in reversed(page.schematic.sites):
        unit = escape(river.units[site.unit].name) if site.unit else ""
        place, counts = unit, ["", ""]
        if branch := site.leaving or site.rejoining:
            verb = "leaves" if site.leaving else "rejoins"
            place = f"<em>{escape(river.channels[branch].name)} {verb}</em>"
        elif site.barrier:
            barrier, i = river.barriers[site.barrier], river.layout.barrier_numbers[site.barrier]
            gone = barrier.kind == "dam" and not _stands(model, site)
            place = escape(barrier.name) + " (removed)" * gone
            place += " (fishway shut)" * _is_shut(model, i)
            passed = tallies["passed"][i] + tallies["trucked"][i]
            counts = [f"{count * weight:,.0f}" for count in (waiting[i], passed)]
        spawned = f"{spawners[site.unit] * weight:,.0f}" if site.unit else ""
        yield (
            f'<tr style="height:{page.row}px"><th scope="row"><div>{place}</div></th>'
            f'<td class="n">{counts[0]}</td><td class="n">{counts[1]}</td>'
            f'<td class="unit"><div>{unit * (unit != place)}</div></td>'
            f'<td class="n" title="{unit}">{spawned}</td></tr>'
        )
    yield "</tbody></table>"
