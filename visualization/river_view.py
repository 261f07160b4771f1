"""The river on one day, as SVG: fish by reach, queues at dams, and each dam's tally."""

import datetime
import math
from collections.abc import Iterator
from functools import lru_cache
from html import escape

import numpy as np

from shad_abm.common.plain import shortened
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.traits import ALIVE
from shad_abm.model import ShadModel
from shad_abm.river.river import River
from shad_abm.river.schematic import Schematic, Site, lay_out
from shad_abm.visualization.figures.style import BLUE, GREEN, GREY, VERMILION

STATES = {
    "swimming": ("Swimming up", BLUE),
    "waiting": ("Waiting at a dam", VERMILION),
    "spawning": ("Spawning", GREEN),
    "spent": ("Spawned here, and gone", "#A9A9A9"),
}
SWIMMING, WAITING, SPAWNING, SPENT = range(4)
ABSENT = -1
_WATER = "#CFE8F7"
_TOP, _BOTTOM, _BIN, _TABLE = 46, 34, 5, 610
_FILLS_A_LANE = 0.6  # of the run, in one place


def states(model: ShadModel) -> np.ndarray:
    """Each agent's state this evening. One that is still at sea, or dead, is ABSENT."""
    fish, day = model.spring.fish, model.spring.day
    found = np.where(fish.days_at_dam > 0, WAITING, SWIMMING)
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
        lanes = 1 + max(x for line in self.schematic.lines.values() for x, _ in line)
        self.row = min(56, max(19, 500 // rows))
        self.lane = max(60, 400 / lanes)
        self.left = self.lane * lanes + 10
        self.width, self.height = self.left + _TABLE, _TOP + self.row * rows + _BOTTOM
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
        return self.lane * (lane + 0.5)

    def y(self, row: np.ndarray | float) -> np.ndarray | float:
        return self.height - _BOTTOM - self.row * (row + 0.15)


_page_of = lru_cache(maxsize=16)(_Page)


def _text(x: object, y: object, words: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" dominant-baseline="central" {style}>{escape(words)}</text>'


def river_svg(model: ShadModel, followed: int | None = None) -> str:
    """`followed` is the row of an agent to ring."""
    page, state = _page_of(model.river), states(model)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {page.width:g} {page.height}" '
        'class="shad-river" role="img" aria-label="The river, with its dams and its fish" '
        'font-family="sans-serif" font-size="14" style="width:100%;background:white">',
        *_table(model, page, state),
        *_course(model, page),
        *_fish(model, page, state),
        *_legend(page),
    ]
    if followed is not None and state[followed] != ABSENT:
        x, y = page.spots[page.spots_of(model, state)[followed]]
        ring = f'<circle cx="{x:g}" cy="{y:g}" r="7" fill="none" stroke="%s" stroke-width="%d"/>'
        parts += [ring % ("white", 5), ring % ("black", 2)]
    return "".join([*parts, "</svg>"])


def _course(model: ShadModel, page: _Page) -> Iterator[str]:
    for line in page.schematic.lines.values():
        points = " ".join(f"{page.x(x):g},{page.y(y):g}" for x, y in line)
        yield (
            f'<polyline points="{points}" fill="none" stroke="{_WATER}" stroke-width="14" '
            'stroke-linecap="round" stroke-linejoin="round"/>'
        )
    for site in page.schematic.sites:
        if site.barrier:
            style = (
                'stroke="black" stroke-width="4"'
                if _stands(model, site)
                else f'stroke="{GREY}" stroke-width="2" stroke-dasharray="3 3"'
            )
            x, y = page.x(site.x), page.y(site.y)
            yield f'<path d="M{x - 20:g} {y:g}h40" {style}/>'
    yield _text(
        page.x(0), page.height - 14, "↑ from the sea", f'text-anchor="middle" fill="{GREY}"'
    )


def _stands(model: ShadModel, site: Site) -> bool:
    number = model.river.layout.barrier_numbers[str(site.barrier)]
    return model.spring.standing[number]


def _fish(model: ShadModel, page: _Page, state: np.ndarray) -> Iterator[str]:
    counts = np.zeros((len(page.spots), len(STATES)), int)
    here = state != ABSENT
    np.add.at(counts, (page.spots_of(model, state)[here], state[here]), 1)
    for (x, y), agents in zip(page.spots, counts.tolist(), strict=True):
        # By the square root, so that one fish and a queue of half the run can both be seen.
        width = page.lane * min(1.0, math.sqrt(sum(agents) / state.size / _FILLS_A_LANE))
        left = x - width / 2
        for (name, (words, colour)), count in zip(STATES.items(), agents, strict=True):
            if count:
                part = width * count / sum(agents)
                yield (
                    f'<rect x="{left:.1f}" y="{y - _BIN / 2:g}" width="{part:.1f}" height="{_BIN}" '
                    f'fill="{colour}" data-state="{name}" data-agents="{count}">'
                    f"<title>{words}: {count * model.spring.fish_per_agent:,.0f}</title></rect>"
                )
                left += part


def _table(model: ShadModel, page: _Page, state: np.ndarray) -> Iterator[str]:
    river, fish, weight = model.river, model.spring.fish, model.spring.fish_per_agent
    network, tallies = model.river.layout.network, model.spring.tallies
    waiting = np.bincount(_barriers_ahead(model, state == WAITING), minlength=len(river.barriers))
    settled = network.stretches["unit"][network.stretch_of[fish.reach[state >= SPAWNING]]]
    spawners = dict(zip(river.units, np.bincount(settled, minlength=len(river.units)), strict=True))

    def cells(y: object, texts: list[str], style: str = "") -> Iterator[str]:
        places = ((0, "start"), (285, "end"), (360, "end"), (380, "start"), (_TABLE - 4, "end"))
        for (x, anchor), words in zip(places, texts, strict=False):
            yield _text(page.left + x, y, words, f'text-anchor="{anchor}" {style}') * bool(words)

    yield from cells(
        _TOP - 12, ["Place", "Waiting", "Passed", "Unit above", "Spawners"], 'font-weight="bold"'
    )
    for site in page.schematic.sites:
        y = page.y(site.y)
        yield f'<path d="M{page.x(site.x):g} {y:g}H{page.left - 6:g}" stroke="#DDD"/>'
        if branch := site.leaving or site.rejoining:
            verb = "leaves" if site.leaving else "rejoins"
            words = f"{shortened(river.channels[branch].name, 30)} {verb}"
            yield from cells(y, [words], f'fill="{BLUE}" font-style="italic"')
            continue
        texts = [f"km {site.km}", "", ""]
        if site.barrier:
            barrier, i = river.barriers[site.barrier], river.layout.barrier_numbers[site.barrier]
            gone = barrier.kind == "dam" and not _stands(model, site)
            texts = [shortened(barrier.name + " (removed)" * gone, 30)]
            texts += [f"{count * weight:,.0f}" for count in (waiting[i], tallies["passed"][i])]
        if site.unit:
            # A short id is what tables and papers call the unit; a long one is a name's stand-in.
            unit = site.unit if len(site.unit) <= 4 else river.units[site.unit].name
            texts += [shortened(unit, 22), f"{spawners[site.unit] * weight:,.0f}"]
        yield from cells(y, texts)


def _legend(page: _Page) -> Iterator[str]:
    x = 8.0
    for words, colour in STATES.values():
        yield f'<rect x="{x:g}" y="5" width="16" height="10" fill="{colour}"/>'
        yield _text(x + 21, 10, words)
        x += 44 + 7 * len(words)
    note = "Wider bars hold more fish. Distances are not to scale."
    yield _text(
        page.width - 4, page.height - 10, note, f'text-anchor="end" fill="{GREY}" font-size="12"'
    )
