"""The page "Watch a season"."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import solara

from shad_abm.common.errors import InputError
from shad_abm.parameters.declare import whole_in
from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.app.season import Season
from shad_abm.visualization.app.widgets import Field, button, table, tag

_A_DAY_S = 0.125
_ROWS_THAT_FIT = 30


@solara.component
def Watch(choices: Choices, season: solara.Reactive[Season]) -> None:
    playing, agent = solara.use_reactive(False), solara.use_reactive(1)
    steps, now = solara.use_reactive(0), season.value
    _ = steps.value

    def step(move: Callable[[], None]) -> None:
        move()
        steps.set(steps.peek() + 1)

    def play(stop: threading.Event) -> None:
        due = time.monotonic()
        while playing.peek() and not stop.is_set():
            step(now.next_day)
            if now.year_is_over:
                playing.set(False)
            due = max(due + _A_DAY_S, time.monotonic())
            stop.wait(due - time.monotonic())

    def reset() -> None:
        playing.set(False)
        season.set(Season(choices))

    def follow(text: str) -> None:
        with suppress(InputError):  # The control goes back to the agent that is being followed.
            agent.set(whole_in("agent", text, (1, n_agents)))

    solara.use_thread(play, [playing.value, now], intrusive_cancel=False)
    n_agents = now.choices.settings.n_agents
    frame = now.frame((followed := min(agent.value, n_agents)) - 1)
    with tag("div", css="bar"):
        label = "Pause" if playing.value else "Play"
        button(label, lambda: playing.set(not playing.value), main=True, disabled=frame.ended)
        button("Next day", lambda: step(now.next_day), disabled=frame.ended)
        button("Next year", lambda: step(now.next_year), disabled=frame.ended)
        button("Reset", reset)
        ran = now.choices
        if (ran.river, ran.settings, ran.seed) != (choices.river, choices.settings, choices.seed):
            tag("span", "Change pending: press Reset to apply it.", css="pending", role="status")
    with tag("div", css="bar"):
        tag("h2", frame.today)
        tag("span", frame.counts)
    with tag("div", css="beside"):
        with tag("div"):
            long = len(ran.river.barriers) > _ROWS_THAT_FIT
            solara.HTML(
                unsafe_innerHTML=frame.river_svg.replace(
                    "shad-river", "shad-river" + " long" * long, 1
                )
            )
            tag("p", f"Running: {ran.in_words(replicates=False)}", css="ran")
        with tag("div"):
            Field(
                kind="number",
                label="Follow an agent",
                value=followed,
                help=f"From 1 to {n_agents:,}, youngest first. It is ringed on the river.",
                least=1,
                most=n_agents,
                event_commit=follow,
            )
            table(frame.traits)
            solara.HTML(unsafe_innerHTML=frame.track_svg)
