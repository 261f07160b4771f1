"""The page "Compare options"."""

from dataclasses import replace

import solara

from shad_abm import InputError
from shad_abm.visualization.app.state.asking import of_options
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, heading, link, tag
from shad_abm.visualization.app.widgets.projection import KeepOption
from shad_abm.visualization.app.widgets.results import study
from shad_abm.visualization.app.widgets.settings import more_settings, standards

ask = of_options


def _first(work: Work, name: str) -> Work:
    return replace(work, options={name: work.options[name]} | work.options)


def _without(work: Work, name: str) -> Work:
    return replace(work, options={k: v for k, v in work.options.items() if k != name})


def _in_words(work: Work, name: str) -> str:
    try:
        return work.under(name).as_sentences()
    except InputError as error:  # It was kept before a fit or a species that it does not suit.
        return f"This cannot be run now: {said(error)}"


def _option(desk: Desk, number: int, name: str) -> None:
    loaded = f"The settings are now those of “{name}”. Keep them under that name to change it."
    with tag("li").key(f"option {name}"):
        with tag("div"):
            tag("h3", f"{number}. {name}" + " (the baseline)" * (number == 1))
            tag("p", _in_words(desk.work, name), css="ran")
        with tag("div", css="bar"):
            for words, how, told in (
                ("Load", Work.under, loaded),
                *[("Make the baseline", _first, "")] * (number > 1),
                ("Delete", _without, f"Deleted “{name}”. Undo brings it back."),
            ):
                Button(
                    words,
                    lambda how=how, told=told: desk.change(lambda now: how(now, name), told),  # type: ignore[misc]
                    css="quiet",
                    label=f"{words}: {name}",
                )


@solara.component
def Compare(desk: Desk) -> None:
    options = desk.work.options
    heading(
        "Compare options",
        "Every option meets the same good and bad years, so the difference is the option's own.",
    )
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            KeepOption(desk)
            standards(desk)
            more_settings(desk)
        with tag("div", css="stack"):
            with tag("section", css="card"):
                tag("h2", "Your options")
                with tag("ol", css="rows"):
                    for number, name in enumerate(options, 1):
                        _option(desk, number, name)
                tag(
                    "p",
                    "Keep the river as it is today. Then change the sliders, or ",
                    link("single dams", "dams"),
                    ", and keep that under another name. A comparison takes two options or more.",
                    css="soft",
                    hidden=len(options) > 1,
                )
            study(desk, "compare", ask, "Compare them", ready=len(options) > 1)
