"""`rank`: which dam's improvement or removal gains the most."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.notes import caution
from shad_abm.common.plain import listed, percent
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.goal import RUN, Goal, goal_of
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.findings.cautions import cautions_of, held_fixed, paired_note
from shad_abm.findings.differences import with_interval
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.findings.labels import amount, capitalized, dam_names, late_years, noun, varied_noun
from shad_abm.parameters.declare import ALL, label_of
from shad_abm.parameters.values import Distribution, as_written, mean_of, quantiles
from shad_abm.questions.setup import How, about, question, title
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.layers import dams_with, periods, with_triggers
from shad_abm.scenario.management import BY_WORKS, GOING_UP, RAISING, RATES, Management
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.scenario.settings import Settings
from shad_abm.works.dates import NONE

_ACTIONS = {"improve": "Improving", "remove": "Removing"}
_PERFECT = {"upstream": 1.0, "hours": 24.0, "downstream": 1.0}
_MORE_IS_BETTER = ("upstream", "downstream", "juvenile_downstream")
_Gains = dict[tuple[str, str], tuple[Estimate, Estimate]]  # by action and dam: alone, given others


@question()
def rank(
    river: RiverLike = None,
    *,
    action: str = "both",
    improve: Mapping[str, Any] | None = None,
    goal: str = RUN,
    how: How,
    **parameters: Any,
) -> Findings:
    """Rank the dams by what acting at each gains: alone, and once all the others are done.

    Each case has 100 replicates, unless you give another number.

    Args:
        action: "improve", "remove" or "both".
        improve: What an improved dam achieves, where it does worse. By default
            `{"upstream": 1, "hours": 24, "downstream": 1}`. Eventual passage rises with `upstream`,
            and at 1 a fishway loses its season, its capacity and its other settings.
        goal: "run", "repeat_share", or the id of a unit whose spawners count.
        **parameters: The river as it is today.
    """
    action = match("action", action, [*_ACTIONS, "both"])
    job = how.start(prepare(river, how.scenario, parameters), 100)
    study = job.study
    aim, better = goal_of(study.river, goal), _improvement(improve)
    dams = [b for b in study.river.barriers.values() if study.settings.stands(b)]
    if not dams:
        raise InputError("there is no standing dam to rank. Choose a river, or scenario, with one.")

    def case(action: str, chosen: Sequence[Barrier]) -> str:
        removed = {"remove": [dam.id for dam in chosen]} if chosen else {}
        return json.dumps(removed if action == "remove" else _improved(study, chosen, better))

    plan = {
        (each, dam.id): [
            case(each, s) for s in ([dam], [], dams, [d for d in dams if d is not dam])
        ]
        for each in (_ACTIONS if action == "both" else [action])
        for dam in dams
    }
    cases = list(dict.fromkeys(text for four in plan.values() for text in four))
    with job.saving("rank", ("dams.csv", "rank.png")) as keep:
        with job.runner(study.replicates * len(cases)) as runner:
            runs = runner.paired(study, aim, [[json.loads(text)] for text in cases])
        found = {text: aim.estimate(rows, study) for text, rows in zip(cases, runs, strict=True)}
        gains = {
            key: (found[a] - found[b], found[c] - found[d]) for key, (a, b, c, d) in plan.items()
        }
        findings = _findings(study, aim, better, found["{}"], gains)
        asked = {"action": action, "improve": better, "goal": aim.quantity}
        return keep(findings, manifest_of("rank", study, [], asked))


def _improvement(given: Mapping[str, Any] | None) -> dict[str, float]:
    with located("improve"):
        values = Management.parse(given or _PERFECT).model_dump(mode="json", exclude_unset=True)
        for name, value in values.items():
            if name not in RATES or list(value) != [ALL] or isinstance(value[ALL], str):
                raise InputError(f"give one number for any of {', '.join(RATES)}.")
    return {name: value[ALL] for name, value in values.items()}


def _improved(study: Study, dams: Sequence[Barrier], better: dict[str, float]) -> dict[str, Any]:
    """As changes, so that none that is already planned can undo the improvement."""
    if "downstream" in better:
        better = {"juvenile_downstream": better["downstream"]} | better
    changes, triggers, touched = [], [], set[tuple[str, str]]()

    def raised(settings: Settings) -> dict[str, dict[str, Any]]:
        values: dict[str, dict[str, Any]] = {}
        for dam in dams:
            wanted = {n: v for n, v in better.items() if _is_worse(settings, dam, n, v)}
            wanted |= _fishway_improved(settings, dam, better)
            for name, value in wanted.items():
                touched.add((name, dam.id))
                values.setdefault(name, {})[dam.id] = value
        return values

    for year, settings in periods(study.river, study.settings):
        values = raised(settings)
        for name, id_ in sorted(touched):  # Nor may the improvement hold back a better plan.
            planned = settings.value_at(name, study.river.barriers[id_])
            planned = NONE if planned is None else as_written(planned)
            values.setdefault(name, {}).setdefault(id_, planned)
        if values:
            changes.append({"year": year, **values})
    for count, (when, own) in enumerate(study.settings.triggers, 1):
        last = study.settings.years
        fired = with_triggers(study.settings, [(number, last) for number in range(count)])
        values = raised(periods(study.river, fired)[-1][1])
        if values := {name: by_dam for name, by_dam in values.items() if name in own}:
            triggers.append(when._asdict() | values)
    point = {name: some for name, some in (("changes", changes), ("triggers", triggers)) if some}
    return (
        point | RAISING
        if point and dams_with(study.river, study.settings, ["eventual_passage"])
        else point
    )


def _fishway_improved(settings: Settings, dam: Barrier, better: dict[str, float]) -> dict[str, Any]:
    """A perfect fishway has no limits or costs."""
    names = settings.fishway_at(dam) if better.get("upstream") == 1 else ()
    return {name: 1.0 if name == "eventual_passage" else NONE for name in names}


def _at_fishways(study: Study, better: dict[str, float]) -> list[str]:
    """What else an improvement in upstream passage changes."""
    perfect = better.get("upstream") == 1
    names = FISHWAY_BY_DAM if perfect else ["eventual_passage"] * ("upstream" in better)
    if not (ids := dams_with(study.river, study.settings, names)):
        return []
    what = (
        "has no season, capacity or other limit, and every fish passes. Any truck stops running"
        if perfect
        else "keeps its other settings. Its eventual passage rises only if it is below the new "
        "upstream passage; otherwise the same share passes, but sooner. Where the two become "
        "equal no fish waits a second day, so a closure or a full lift costs more than before"
    )
    return [caution(f"At {dam_names(study.river, ids)}, an improved fishway {what}.")]


def _is_worse(settings: Settings, dam: Barrier, name: str, than: float) -> bool:
    if name in GOING_UP and not settings.holds_fish(dam):
        return False
    if settings.value_at(name, dam) == BY_WORKS:
        if than < 1:
            raise InputError(
                f"improve: the works of {dam.name} decide its downstream survival, so "
                f"{amount(name, than)} may be no improvement. Use 100%, or compare measures there."
            )
        return True
    if settings.fit is not None and settings.fit_draw:
        settings = with_values(settings, settings.fit.draw(settings.fit_draw - 1)[0])
    now = mean_of(settings.value_at(name, dam))
    return now < than if name in _MORE_IS_BETTER else now > than


def _straddled(study: Study, better: dict[str, float]) -> list[str]:
    """An uncertain rate is improved in all its draws or in none, though only some fall short."""
    eras = [then for _, then in periods(study.river, study.settings)]
    fit = None if study.settings.fit_draw else eras[0].fit
    draws = [with_values(eras[0], fit.draw(row)[0]) for row in range(len(fit))] if fit else []
    found: dict[tuple[str, str], str] = {}
    for then, (name, value), dam in product(eras, better.items(), study.river.barriers.values()):
        now = then.value_at(name, dam)
        if not then.stands(dam) or now == BY_WORKS:
            continue
        is_fitted = bool(draws) and then is eras[0] and not isinstance(now, Distribution)
        rates = np.array([d.value_at(name, dam) for d in draws]) if is_fitted else quantiles(now)
        ahead = (rates - value) * (1 if name in _MORE_IS_BETTER else -1)
        if not ((ahead > 0).any() and (ahead < 0).any()):
            continue
        what = capitalized(varied_noun(study.river, then, f"{name}.{dam.id}"))
        level, middle = amount(name, value), "median" if is_fitted else "mean"
        said = (
            f"falls short, so it is {level} in every draw when improved, even in the "
            f"{percent((ahead > 0).mean())} of draws that already do better"
            if _is_worse(then, dam, name, value)
            else f"reaches {level}, so it is not improved, even in the "
            f"{percent((ahead < 0).mean())} of draws that fall short"
        )
        found.setdefault((name, dam.id), f"{what} is uncertain. Its {middle} {said}.")
    return list(found.values())


def _findings(
    study: Study,
    goal: Goal,
    better: dict[str, float],
    today: Estimate,
    gains: _Gains,
) -> Findings:
    names = {id_: dam.name for id_, dam in study.river.barriers.items()}
    gains = dict(sorted(gains.items(), key=lambda item: (item[0][0], -item[1][0].value)))
    columns = ["action", "dam", "name", "alone", "alone_low", "alone_high"]
    columns += ["given_others", "given_others_low", "given_others_high"]
    rows = [(act, id_, names[id_], *a[:3], *b[:3]) for (act, id_), (a, b) in gains.items()]
    table = pd.DataFrame(rows, columns=columns)

    when = late_years(study.settings)
    answer, shown = [f"As things are, the mean is {goal.amount(today.value)}."], []
    figures = [rows[columns[3:]].to_numpy().tolist() for _, rows in table.groupby("action")]
    actions = {action: _ACTIONS[action] for action in table["action"]}
    if len(figures) == 2 and figures[0] == figures[1]:  # A perfect dam is as good as none.
        actions = {"improve": "Improving or removing"}
    for action, doing in actions.items():
        mine = {
            names[id_] if list(names.values()).count(names[id_]) == 1 else id_: pair
            for (act, id_), pair in gains.items()
            if act == action
        }
        answer.append(_verdict(doing, goal, mine))
        cells = [
            [name, *(with_interval(goal, gain) for gain in pair)] for name, pair in mine.items()
        ]
        caption = f"{doing} one dam: the gain, with its 95% interval"
        shown.append(Shown(caption, ["Dam", "Alone", "Given all the others"], cells))
    nouns = {name: noun(study.river, Settings(), name) for name in better}
    if "juvenile_downstream" in better:
        nouns["downstream"] = label_of(Settings, "downstream")
    achieved = listed(f"{nouns[name]} {amount(name, value)}" for name, value in better.items())
    cautions = cautions_of([study])
    notes = [
        f"An improved dam has {achieved} from year {study.settings.calendar(1)}, unless it already "
        "does better. Removal ends a dam's delay and deaths, and leaves the habitat as it is.",
        *map(caution, _straddled(study, better) if "improve" in actions else ()),
        *(_at_fishways(study, better) if "improve" in actions else ()),
        caution("Gains do not add up, because each dam's worth depends on the others."),
        paired_note(study),
        *held_fixed(study),
        *cautions.notes,
    ]
    story = Story(
        title(study, "dams ranked"),
        f"At which dam would action gain the most {goal.noun} in {when}?",
        answer,
        shown,
        notes,
        cautions.lead,
    )
    summary = about(study) | {"goal": goal.quantity, "baseline": today.value}
    summary |= {"improve": better, "dams": table.to_dict("records")}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.comparison import plot_gains

        figure = plot_gains(
            table, actions, f"Gain in {goal.noun}, {when}", goal.is_share, story.title
        )
        return {
            "rank": ("The gain from acting at each dam, with 95% confidence intervals.", figure)
        }

    return Findings(story, summary, lambda: {"dams": table}, draw)


def _verdict(doing: str, goal: Goal, gains: Mapping[str, tuple[Estimate, Estimate]]) -> str:
    if all(gain.value == 0 for pair in gains.values() for gain in pair):
        return (
            f"{doing} a dam changes nothing in these years. Dams are perfect by default, so check "
            "that you gave today's rates, such as upstream passage of 50%."
        )
    sentences = []
    for i, how in enumerate(("alone", "once all the others are done")):
        (name, best), *rest = sorted(
            ((n, p[i]) for n, p in gains.items()), key=lambda x: -x[1].value
        )
        if best.low <= 0:
            sentences.append(f"{doing} one dam {how} gives no clear gain.")
            continue
        close = (
            f", though not clearly more than {rest[0][0]}"
            if rest and (best - rest[0][1]).low <= 0
            else ""
        )
        sentences.append(
            f"{doing} {name} gains the most {how}: {with_interval(goal, best)}{close}."
        )
    return " ".join(sentences)
