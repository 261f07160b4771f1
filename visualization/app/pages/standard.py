"""The page "Find a standard"."""

from typing import Any

import solara

from shad_abm import InputError
from shad_abm.common.plain import counted
from shad_abm.visualization.app.state.asking import Ask, of_work
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import heading, tag
from shad_abm.visualization.app.widgets.fields import Control, entered, form
from shad_abm.visualization.app.widgets.results import study
from shad_abm.visualization.app.widgets.settings import goals, more_settings, standards

_PAGE, _EVERY, _RUN, _REPEATS = "standard", "all", "run", "repeat_share"
_QUICK = "quick"
_SOLVABLE = {
    "both_downstream": "Downstream survival",
    "juvenile_downstream": "Survival of juveniles only",
    "upstream": "Upstream passage",
}
_ADULTS_ONLY = {"downstream": "Survival of adults only"}
_HOW_OFTEN = {"mean": "On average"} | {f"{n}%": f"In {n}% of years" for n in (50, 75, 90)}
_PRECISION = {"3%": "Rough: within 3 points", "1%": "Close: within 1 point"}
_PRECISION |= {"0.5%": "Fine: within half a point"}


def _controls(work: Work) -> list[Control]:
    river, settings = work.river, work.settings
    dams = {id_: dam.name for id_, dam in river.barriers.items() if settings.stands(dam)}
    # Without a rate of their own, juveniles fare as adults do.
    solvable = _SOLVABLE | (_ADULTS_ONLY if "all" in settings.juvenile_downstream else {})
    first = [
        Control("solve", "Find the least", "both_downstream", options=solvable),
        Control("dam", "At", _EVERY, options={_EVERY: "Every dam"} | dams),
        Control("goal", "So that", _RUN, options=goals(work)),
    ]
    goal, usual = entered(work, _PAGE, first)["goal"], settings.target
    has_usual = goal == _RUN and usual is not None
    kinds = {"fish": "A number of fish", "undammed": "A share of that with no dams"}
    kind = Control("kind", "Reaches", "fish" if has_usual else "undammed", options=kinds)
    if goal == _REPEATS:
        target = [Control("repeats", "Reaches", 0.2, span=(1, 80, 1), unit="%")]
    elif entered(work, _PAGE, [kind])["kind"] == "fish":
        instead = f"{usual:,.0f}, the river's target" if has_usual else "Such as 50,000"
        target = [kind, Control("fish", "Number of fish", instead=instead)]
    else:
        target = [kind, Control("share", "Share", 0.5, span=(5, 100, 5), unit="%")]
    quick = {_QUICK: f"Quick: {counted(work.size('replicates'), 'replicate')} at each value"}
    usual_precision = _QUICK if work.fit else "1%"  # A fit's draws make each point dear.
    return [
        *first,
        *target,
        Control("probability", "How often", "mean", options=_HOW_OFTEN),
        Control(
            "precision",
            "Precision",
            usual_precision,
            "A finer answer takes longer.",
            quick | _PRECISION,
        ),
    ]


def ask(work: Work, key: str = "") -> Ask:
    """`key` is that of an earlier answer, whose standard and dam are to be asked for again."""
    asked: dict[str, Any] = entered(work, _PAGE, _controls(work))
    if key:
        _, asked["solve"], asked["dam"] = key.split(" ", 2)
    target = asked.get("repeats") or asked.get("fish") or None
    if "share" in asked:
        target = f"{100 * asked['share']:g}% of undammed"
    if target is None and (asked["goal"] != _RUN or work.settings.target is None):
        raise InputError("Type the number of fish that must be reached.")
    return of_work(
        "standard",
        work,
        solve=asked["solve"],
        dam=None if asked["dam"] == _EVERY else asked["dam"],
        goal=asked["goal"],
        target=target,
        probability=None if asked["probability"] == "mean" else asked["probability"],
        precision=None if asked["precision"] == _QUICK else asked["precision"],
    )


def ask_for_map(work: Work) -> Ask:
    return of_work("sweep", work, upstream="0:1:0.2", downstream="0.4:1:0.1")


@solara.component
def Standard(desk: Desk) -> None:
    controls = _controls(desk.work)
    asked = entered(desk.work, _PAGE, controls)
    heading("Find a standard", "What is the least passage or survival that meets your goal?")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            form(desk, _PAGE, controls)
            tag("p", f"It starts from these. {desk.work.as_sentences()}", css="ran").key("start")
            with tag("details").key("the rest"):
                tag("summary", "Change these rates")
                standards(desk)
            more_settings(desk)
        with tag("div", css="stack"):
            study(
                desk,
                f"standard {asked['solve']} {asked['dam']}",
                ask,
                "Find the standard",
                about="The search tries many values, and gives the least that is enough, with its "
                "confidence interval. An answer is kept for each standard and dam that you try.",
            )
            study(
                desk,
                "map",
                ask_for_map,
                "Map both standards",
                about="To see how the two trade off, map the mean run over 42 pairs of upstream "
                "passage and downstream survival, each the same at every dam.",
                css="",
            )
