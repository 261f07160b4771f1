"""How one set of settings differs from another, and how one figure does, in words."""

from collections import defaultdict
from collections.abc import Iterator

from shad_abm.common.plain import listed
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.goal import Goal
from shad_abm.findings import labels
from shad_abm.parameters.declare import label_of
from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.river.river import River
from shad_abm.scenario.layers import defaults_beneath, periods
from shad_abm.scenario.management import BY_DAM
from shad_abm.scenario.settings import Settings

_JUVENILE = "juvenile_downstream"


def signed(goal: Goal, value: float) -> str:
    if goal.is_share:
        return f"{100 * value:+.1f} points"
    if abs(value) < 10:
        return f"{round(value, 2):+.2g}" if round(value, 2) else "0"
    return f"{'+' if value > 0 else '-'}{goal.amount(abs(value))}"


def with_interval(goal: Goal, found: Estimate) -> str:
    ends = (max(found.low, -1), min(found.high, 1)) if goal.is_share else (found.low, found.high)
    low, high = (signed(goal, end).removesuffix(" points") for end in ends)
    return f"{signed(goal, found.value)} ({low} to {high})"


def differences(river: River, first: Settings, other: Settings) -> str:
    """As "Downstream survival of adults at Cotton Mill raised from 80% to 95%"."""
    (_, before), (_, after) = (periods(river, each)[0] for each in (first, other))
    found = []
    for verb, ids in (
        ("removed", set(after.remove) - set(before.remove)),
        ("left standing", set(before.remove) - set(after.remove)),
    ):
        found += [f"{labels.dam_names(river, ids)} {verb}"] * bool(ids)
    found += _at_dams(river, before, after)
    # What a species brings with it is told by naming the species.
    usual, then_usual = (defaults_beneath(river, each) for each in (before, after))
    for name, value in after:
        brought = value == getattr(then_usual, name) and getattr(before, name) == getattr(
            usual, name
        )
        if brought and name != "species" and (name != "region" or before.species != after.species):
            continue
        if name == "fit" and value is not None and value.is_of_one_fit_with(before.fit):
            continue
        if name not in (*BY_DAM, "remove", "changes") and value != getattr(before, name):
            was, now = (
                labels.value_in_words(river, name, getattr(s, name)) for s in (before, after)
            )
            found.append(f"{label_of(Settings, name)} changed from {was} to {now}")
    planned, later = ([c for c in each.changes if c.year > 1] for each in (first, other))
    then = dict(periods(river, other))
    found += [
        labels.change_in_words(river, {"year": other.calendar(year), **values}, then.get(year))
        for year, values in later
        if (year, values) not in planned
    ]
    kept = [each.year for each in later]
    dropped = [str(first.calendar(c.year)) for c in planned if c.year not in kept]
    found += [f"no change in year {listed(dropped)}"] * bool(dropped)
    return labels.capitalized("; ".join(found) or "the same as the first")


def _at_dams(river: River, before: Settings, after: Settings) -> Iterator[str]:
    moved = {}
    for name in BY_DAM:
        standing = labels.rates(river, after, name)
        dams = {**labels.rates(river, before, name), **standing}
        moved[name] = {
            id_: pair
            for id_ in dams
            if id_ in standing or id_ not in after.remove
            if (pair := [s.value_at(name, river.barriers[id_]) for s in (before, after)])[0]
            != pair[1]
        }
    for id_ in list(moved["upstream"]):
        dam = river.barriers[id_]
        ever = [each.fishway_at(dam).get("eventual_passage") for each in (before, after)]
        # Two shares that mean different things are neither higher nor lower than each other.
        if ever.count(None) == 1 and before.timing_rule == after.timing_rule == "once":
            was, now = (
                labels.passage(share, each.value_at("hours", dam), each.timing_rule, eventual)
                for share, each, eventual in zip(
                    moved["upstream"].pop(id_), (before, after), ever, strict=True
                )
            )
            for name in ("hours", "eventual_passage"):
                moved[name].pop(id_, None)
            yield f"upstream passage at {dam.name} changed from {was} to {now}"
    both = moved["downstream"] == moved[_JUVENILE]
    for name, pairs in moved.items():
        what = label_of(Settings, name) + " and juveniles" * (both and name == "downstream")
        by_new = defaultdict(list)
        for id_, (_, now) in pairs.items() if not (both and name == _JUVENILE) else ():
            by_new[labels.amount(name, now)].append(id_)
        for now, ids in by_new.items():
            every = len(ids) == len(labels.rates(river, after, name)) > 1
            where = "" if every else f" at {labels.dam_names(river, ids)}"
            old = {labels.amount(name, pairs[id_][0]) for id_ in ids}
            was = f" from {old.pop()}" if len(old) == 1 else ""
            yield f"{what}{where} {_verb([pairs[id_] for id_ in ids])}{was} to {now}"


def _verb(pairs: list[list[object]]) -> str:
    if not all(isinstance(value, float | Distribution) for pair in pairs for value in pair):
        return "changed"
    steps = {(mean_of(b) > mean_of(a)) - (mean_of(b) < mean_of(a)) for a, b in pairs}  # type: ignore[arg-type]
    return {1: "raised", -1: "lowered", 0: "changed"}[steps.pop()] if len(steps) == 1 else "set"
