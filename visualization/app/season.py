"""One replicate, stepped by the day, that remembers where each agent has been this year."""

import threading
from dataclasses import dataclass

import numpy as np

from shad_abm.environment.temperature import DAYS
from shad_abm.findings.findings import Shown
from shad_abm.model import ShadModel
from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.figures.style import BLUE, GREY
from shad_abm.visualization.river_view import ABSENT, SPENT, STATES, date_of, river_svg, states


@dataclass(frozen=True)
class Frame:
    """What the page shows of one day."""

    today: str
    counts: str
    river_svg: str
    traits: Shown
    track_svg: str
    ended: bool


class Season:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.model = ShadModel(
            choices.river, scenario=choices.settings, rng=choices.seed, time_step="day"
        )
        self._reaches = np.zeros((DAYS, choices.settings.n_agents), np.int32)
        self._lock = threading.Lock()  # Playback and the buttons work on different threads.
        self.next_day()

    def _step(self) -> None:
        self.model.step()
        self._reaches[self.model.spring.day] = self.model.spring.fish.reach

    def _river_is_empty(self) -> bool:
        return bool(np.isin(states(self.model), (ABSENT, SPENT)).all())

    @property
    def year_is_over(self) -> bool:
        return self.model.years_done == self.model.year

    def next_day(self) -> None:
        """The next day with a fish in the river, or else the year's end."""
        with self._lock:
            self._step()
            while self._river_is_empty() and not self.year_is_over:
                self._step()

    def next_year(self) -> None:
        with self._lock:
            self._step()
            while not self.year_is_over:
                self._step()

    def frame(self, agent: int) -> Frame:
        with self._lock:
            model, state = self.model, states(self.model)
            in_river = int(((state != ABSENT) & (state != SPENT)).sum())
            today = f"{date_of(model.day)}, {model.temperature_c:.1f} °C"
            return Frame(
                f"Year {model.year}: {'where they spawned' if self.year_is_over else today}",
                f"In the river: {in_river * model.spring.fish_per_agent:,.0f} fish "
                f"({in_river:,} agents), "
                f"of a run of {state.size * model.spring.fish_per_agent:,.0f}.",
                river_svg(model, agent),
                self._traits(agent, state[agent]),
                self._track(agent),
                not model.running,
            )

    def _traits(self, agent: int, state: int) -> Shown:
        model, fish = self.model, self.model.spring.fish
        if model.spring.fish_per_agent == 0:
            return Shown("There is no run this year.", ["", ""], [])
        first = model.spring.first_date
        now = "At sea" if fish.arrival_day[agent] > model.spring.day else "Killed going up"
        rows = [
            ["Now", now if state == ABSENT else list(STATES.values())[state][0]],
            ["Stands for", f"{model.spring.fish_per_agent:,.1f} fish"],
            ["Sex, age", f"{'Female' if fish.female[agent] else 'Male'}, {fish.age[agent]}"],
            ["Spawning", "Repeat" if fish.repeat_spawner[agent] else "First time"],
            ["Length", f"{fish.length_mm[agent]:.0f} mm"],
            ["Speed", f"{fish.speed_bl_s[agent]:.2f} lengths/s"],
            ["Arrives", date_of(first + int(fish.arrival_day[agent]))],
            ["Spawns from", date_of(first + int(fish.spawn_start_day[agent]))],
            ["Delay at dams", f"{fish.delay_days[agent]} days"],
        ]
        return Shown("", ["", ""], rows)

    def _track(self, agent: int) -> str:
        model, fish = self.model, self.model.spring.fish
        first, last = int(fish.arrival_day[agent]), int(fish.spawn_start_day[agent])
        swum = self._reaches[first : min(last, model.spring.day) + 1, agent]
        if not swum.size or model.spring.fish_per_agent == 0:
            return ""
        layout = model.river.layout
        kms = [layout.reaches[reach][1] for reach in (layout.network.entry, *swum)]
        low, rise = min(kms), max(max(kms) - min(kms), 1)
        points = " ".join(
            f"{52 + 150 * i / (last - first + 1):.1f},{100 - 85 * (km - low) / rise:.1f}"
            for i, km in enumerate(kms)
        )
        return (
            '<svg viewBox="0 0 210 125" role="img" aria-label="Its track: river km by day" '
            f'font-size="11" fill="{GREY}"><path d="M52 10V100H204" fill="none" stroke="#999"/>'
            f'<polyline points="{points}" fill="none" stroke="{BLUE}" stroke-width="2.5"/>'
            f'<text x="48" y="18" text-anchor="end">km {low + rise}</text>'
            f'<text x="48" y="102" text-anchor="end">km {low}</text>'
            '<text x="52" y="116">Arrival</text>'
            f'<text x="204" y="116" text-anchor="end">Day {last - first + 1}</text></svg>'
        )
