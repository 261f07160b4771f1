"""The page "Watch a season"."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import solara

from shad_abm import InputError
from shad_abm.parameters.declare import whole_in
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.projecting import key_of
from shad_abm.visualization.app.state.season import Season
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, heading, table, tag
from shad_abm.visualization.app.widgets.fields import Field, select
from shad_abm.visualization.app.widgets.results import ChartView
from shad_abm.visualization.app.widgets.settings import more_settings, river_select, standards

_SPEEDS = {"2": "Slow", "8": "Normal", "24": "Fast"}  # by days a second
_MOST_FRAMES_A_SECOND = 8


@solara.component
def Watch(desk: Desk) -> None:
    heading("Watch a season", "One possible spring, day by day. A change shows at once.")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            river_select(desk)
            standards(desk)
            more_settings(desk, ("n_agents", "seed"))
        with tag("section", css="card"):
            Playback(desk.work, in_full=True)


@solara.component
def Playback(work: Work, in_full: bool) -> None:
    playing, speed = solara.use_reactive(False), solara.use_reactive("8")
    steps, agent = solara.use_reactive(0), solara.use_reactive(1)
    season: Season = solara.use_memo(lambda: Season(work), [key_of(work)])
    _ = steps.value

    def step(*moves: Callable[[], None]) -> None:
        for move in moves:
            move()
        steps.set(steps.peek() + 1)

    def play(stop: threading.Event) -> None:
        due = time.monotonic()
        while playing.peek() and not stop.is_set():
            days = max(1, int(speed.peek()) // _MOST_FRAMES_A_SECOND)
            step(lambda days=days: season.next_day(days))  # type: ignore[misc]
            if season.year_is_over:
                playing.set(False)
            due = max(due + days / int(speed.peek()), time.monotonic())
            stop.wait(due - time.monotonic())

    def follow(text: str) -> None:
        with suppress(InputError):  # The control goes back to the fish that is being followed.
            agent.set(whole_in("agent", text, (1, n_agents)))

    solara.use_thread(play, [playing.value, season], intrusive_cancel=False)
    n_agents = work.size("n_agents")
    followed = min(agent.value, n_agents)
    frame = season.frame(followed - 1 if in_full else None)
    with tag("div", css="bar player"):
        words = "Pause" if playing.value else "Play"
        Button(words, lambda: playing.set(not playing.value), css="main", disabled=frame.ended)
        if in_full:
            Button("Next day", lambda: step(season.next_day), disabled=frame.ended)
            Button("Next year", lambda: step(season.next_year), disabled=frame.ended)
        Button("Back to the start", lambda: step(season.start_again))
        select("Speed", speed.value, _SPEEDS, speed.set)
    with tag("div", css="today"):
        tag("h2", frame.today)
        tag("span", frame.counts)
    solara.HTML(unsafe_innerHTML=frame.river_html)
    tag("p", work.as_sentences(), css="ran")
    if frame.traits is not None:
        with tag("div", css="follow"):
            with tag("div"):
                Field(
                    "number",
                    "Follow one fish",
                    followed,
                    follow,
                    help=f"From 1 to {n_agents:,}, youngest first. It is ringed on the river.",
                    least=1,
                    most=n_agents,
                )
                table(frame.traits)
            if frame.track is not None:
                ChartView(frame.track, tall=220)
