"""Where a multiplier, or a relative change, does not do what its words suggest."""

from collections.abc import Iterator
from itertools import pairwise

from shad_abm.common.notes import Gravity, Note, caution, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import fish, listed, percent, significant
from shad_abm.findings import labels
from shad_abm.parameters.declare import label_of
from shad_abm.parameters.values import mean_of
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods, with_triggers
from shad_abm.scenario.relative import parted, resolved
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings

_RELATIVE_TOO = ("productivity_multiplier", "habitat_multiplier")
_MULTIPLIERS = (*_RELATIVE_TOO, "unreached_habitat_multiplier")


def multiplier_notes(request: Request) -> list[Note]:
    """Of what was given over a fit, or else over the river's scenario or defaults."""
    river, base, settings = request.river, request.beneath[0], with_triggers(request.settings)
    found = list(_no_longer_unreached(river, base, settings))
    for before, now in pairwise((*request.beneath, settings)):
        found += _replaced(before, now, _MULTIPLIERS)
    before = settings.model_copy(update={"changes": ()})
    for change in (each for each in settings.changes if each.year <= settings.years):
        *_, (_, now) = periods(river, before.model_copy(update={"changes": (change,)}))
        steps = resolved(change.values, before, river)[1]
        found += _replaced(before, now, tuple(n for n in _MULTIPLIERS if n not in steps))
        moved = [label for label, step in steps.items() if step.times != 1]
        found += _from_nothing(river, before, now, moved, parted(Settings, change.values)[1])
        before = now
    for before, now in pairwise((base, *dict(periods(river, settings)).values())):
        found += _added_habitat(river, before, now)
    return list(dict.fromkeys(found))


def _replaced(before: Settings, now: Settings, names: tuple[str, ...]) -> Iterator[Note]:
    """Over a fitted 0.4, a multiplier of 0.8 doubles the habitat."""
    for name in names:
        was, new = getattr(before, name), getattr(now, name)
        if was in (0, 1, new) or not new:
            continue
        drawn = before.fit is not None and name in before.fit.names
        instead = f"To multiply it, write x{new:g}."
        yield Note(
            f"A {label_of(Settings, name)} of {new:g} takes the place of "
            f"{significant(was)}{', the median that the fit found' * drawn}, and does not "
            "multiply it.",
            f"So it is a {'rise' if new > was else 'fall'}, to {significant(new / was, 2)} times "
            "as much.",
            instead if name in _RELATIVE_TOO and new != 1 else "",
            Gravity.GRAVE if (new - 1) * (new - was) < 0 else Gravity.CAUTION,
            about=f"replaced {name}",
        )


def _from_nothing(
    river: River, before: Settings, now: Settings, moved: list[str], given: dict[str, object]
) -> Iterator[Note]:
    """Twice nothing is nothing; and half the loss at a shut dam is a fishway."""

    def value(settings: Settings, label: str) -> float:
        name, _, id_ = label.partition(".")
        return mean_of(
            settings.value_at(name, river.barriers[id_]) if id_ else getattr(settings, name)
        )

    for name, places in given.items():
        named = places if isinstance(places, dict) else {}
        own = [label for label in moved if label.partition(".")[0] == name]
        zeros = [label for label in own if value(before, label) == 0]
        idle = [label for label in zeros if value(now, label) == 0]
        if own and idle == own and not named.keys() & river.barriers.keys():
            idle = [name]
        else:
            idle = [label for label in idle if label.partition(".")[2] in named]
        for label in idle:
            what = labels.capitalized(labels.varied_noun(river, before, label))
            yield grave(
                f"{what} is 0, so multiplying it changes nothing.", remedy="Give its new value."
            )
        for label in zeros if name == "upstream" else ():
            if (id_ := label.partition(".")[2]) not in named and (share := value(now, label)):
                yield grave(
                    f"{river.barriers[id_].name} passed no fish, and the smaller loss at all dams "
                    f"opens it, with a passage of {percent(share)}.",
                    remedy="To leave it shut, name the dams that change.",
                    about=f"opened {id_}",
                )


def _added_habitat(river: River, before: Settings, now: Settings) -> Iterator[Note]:
    for id_, unit in river.units.items():
        added, had = (mean_of(each.added_habitat.get(id_, 0.0)) for each in (now, before))
        name = "unreached_" * (id_ in now.unreached_units) + "habitat_multiplier"
        if added and added != had and (times := getattr(now, name)) != 1:
            drawn = now.fit is not None and name in now.fit.names
            yield caution(
                f"The habitat for {fish(added)} adults that is added at unit {unit.name} counts as "
                f"habitat for {fish(added * times)}. Like the river file's, it is multiplied by "
                f"{significant(times)}{', the median that the fit found' * drawn}.",
                about=f"added {id_}",
            )


def _no_longer_unreached(river: River, base: Settings, now: Settings) -> Iterator[Note]:
    lost = [river.units[u].name for u in base.unreached_units if u not in now.unreached_units]
    if lost and now.habitat_multiplier != now.unreached_habitat_multiplier:
        yield grave(
            f"The unreached units that were given leave out {listed(lost)}.",
            f"So that habitat is multiplied by {significant(now.habitat_multiplier)}, like the "
            f"habitat in use, and not by {significant(now.unreached_habitat_multiplier)}.",
            Phrase("To keep it apart, name it in {} too.", Setting("unreached_units")),
        )
