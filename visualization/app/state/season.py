"""One replicate, stepped by the day, that remembers where each agent has been this year."""

import threading
from dataclasses import dataclass

import numpy as np

from shad_abm import ShadModel
from shad_abm.common.plain import counted
from shad_abm.findings.findings import Shown
from shad_abm.visualization.app.state.charts import BLUE, Axis, Chart, Mark, Reading, line
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.river_view import ABSENT, SPENT, STATES, date_of, river_html, states

_ARRIVED_WHEN_BUSY = 0.8


@dataclass(frozen=True)
class Frame:
    """What the page shows of one day."""

    today: str
    counts: str
    river_html: str
    traits: Shown | None
    track: Chart | None
    ended: bool


class Season:
    """It opens on a busy day, so that the river is full of fish."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._lock = threading.RLock()  # Playback and the buttons work on different threads.
        self.start_again()
        busy_day = np.quantile(self.model.spring.fish.arrival_day, _ARRIVED_WHEN_BUSY)
        while not (self.model.spring.day >= busy_day or self.year_is_over):
            self._step()

    def start_again(self) -> None:
        """Go back to the day on which the first fish come."""
        with self._lock:
            self.model = ShadModel(self._work.river, scenario=self._work.scenario, time_step="day")
            self._reaches: dict[int, np.ndarray] = {}  # by day
            self.next_day()

    def _step(self) -> None:
        self.model.step()
        self._reaches[self.model.spring.day] = self.model.spring.fish.reach.copy()

    def _river_is_empty(self) -> bool:
        return bool(np.isin(states(self.model), (ABSENT, SPENT)).all())

    @property
    def year_is_over(self) -> bool:
        return self.model.years_done == self.model.year

    def next_day(self, days: int = 1) -> None:
        """Go on by so many days with a fish in the river, or else to the year's end."""
        with self._lock:
            self._step()
            while not self.year_is_over and (self._river_is_empty() or (days := days - 1)):
                self._step()

    def next_year(self) -> None:
        with self._lock:
            self._step()
            while not self.year_is_over:
                self._step()

    def frame(self, agent: int | None) -> Frame:
        """`agent` is the row of one to follow."""
        with self._lock:
            model, state = self.model, states(self.model)
            in_river = int(((state != ABSENT) & (state != SPENT)).sum())
            today = f"{date_of(model.day)}, {model.temperature_c:.1f} °C"
            return Frame(
                f"Year {model.year}: {'where they spawned' if self.year_is_over else today}",
                f"{in_river * model.spring.fish_per_agent:,.0f} fish are in the river, "
                f"of a run of {state.size * model.spring.fish_per_agent:,.0f}.",
                river_html(model, agent),
                None if agent is None else self._traits(agent, state[agent]),
                None if agent is None else self._track(agent),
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
            ["Speed", f"{fish.speed_bl_s[agent]:.2f} body lengths a second"],
            ["Arrives", date_of(first + int(fish.arrival_day[agent]))],
            ["Spawns from", date_of(first + int(fish.spawn_start_day[agent]))],
            ["Delay at dams", counted(int(fish.delay_days[agent]), "day")],
        ]
        return Shown("", ["", ""], rows)

    def _track(self, agent: int) -> Chart | None:
        model, fish = self.model, self.model.spring.fish
        first, last = int(fish.arrival_day[agent]), int(fish.spawn_start_day[agent])
        swum = [self._reaches[day][agent] for day in range(first, min(last, model.spring.day) + 1)]
        if not swum or model.spring.fish_per_agent == 0:
            return None
        layout = model.river.layout
        kms = [int(layout.reaches[reach][1]) for reach in (layout.network.entry, *swum)]
        return Chart(
            "Its track",
            Axis("Days in the river", 0, last - first + 1),
            Axis("River km", min(kms), max(kms) + 1),
            [Mark("line", "", BLUE, [line(range(len(kms)), kms)])],
            [Reading(i, f"Day {i}", [(BLUE, "River km", str(km))]) for i, km in enumerate(kms)],
        )
