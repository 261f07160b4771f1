"""Making the call that a record holds."""

import inspect
from collections.abc import Mapping
from typing import Any

import shad_abm
from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.plain import listed
from shad_abm.experiment.arguments import decoded
from shad_abm.experiment.call import INCIDENTAL
from shad_abm.experiment.record import RUN, Record
from shad_abm.files.inputs import Copies, standing_in, unasked
from shad_abm.files.reading import DAMAGED
from shad_abm.findings.findings import Findings
from shad_abm.questions.run.projection import Projection
from shad_abm.questions.standard.released import by_its_own_method
from shad_abm.repeating.from_settings import call_of
from shad_abm.river.river import built_in_rivers, load_river


def is_made_from_settings(saved: Record) -> bool:
    """Whether it is repeated from the settings that it ran with, rather than from its call.

    A run's settings are all that it needs, whatever a later release makes of its arguments.
    Release 0.1.0 recorded no calls.
    """
    return saved.kind == RUN or not saved.has_seal


def replay(saved: Record, how: Mapping[str, Any]) -> Projection | Findings:
    """Call the function of a run or a study again.

    Args:
        how: Where and how to work. The function is given those of these that it takes.
    """
    with located(saved.path):
        name = saved["kind"]
        function = getattr(shad_abm, name) if name in shad_abm.__all__ else None
        if function is None or not getattr(function, "is_recorded", False):
            raise InputError(
                f"this release has no study called {name!r}.", remedy="Upgrade shad-abm."
            )
        try:
            with standing_in({}):  # A record names no other file.
                arguments, copies = (
                    (call_of(saved), {}) if is_made_from_settings(saved) else _stored(saved)
                )
            if how["out"] is None:
                arguments.pop("track", None)  # It only writes files.
            signature = inspect.signature(function)
            # A manifest may have come from anyone, so it has no say in where work is sent or saved.
            arguments = {k: v for k, v in arguments.items() if k not in INCIDENTAL}
            settled = {"seed": saved.get("seed"), **how}
            arguments |= {k: v for k, v in settled.items() if k in signature.parameters}
            signature.bind(**arguments)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
            raise InputError(f"its record of what was asked {DAMAGED}") from None
        made_by = str(saved.get("versions", {}).get("shad-abm"))
        with (
            standing_in(copies),
            unasked(made_by.startswith(("0.1.", "0.2."))),
            by_its_own_method(saved.get("asked") or {}),
        ):
            return function(**arguments)


def _stored(saved: Mapping[str, Any]) -> tuple[dict[str, Any], Copies]:
    call = saved["call"]
    if call["function"] != saved["kind"]:
        raise InputError(
            f"is one part of the results of `{call['function']}`.",
            remedy="Repeat the folder that holds it.",
        )
    if call["not_stored"]:
        raise InputError(
            f"cannot be repeated, because {listed(call['not_stored'])} was given as a Python "
            f"object that has no stored form. The call was: {saved.get('command')}"
        )
    arguments, copies = dict(decoded(call["arguments"])), dict(call["files"])
    if arguments.pop("download", False):  # The copy stands in for the download.
        arguments["habitat"] = list(copies)[-1]
    if _is_a_changed_built_in(arguments.get("river"), saved):
        arguments["river"] = saved["river"]
    return arguments, copies


def _is_a_changed_built_in(named: object, saved: Mapping[str, Any]) -> bool:
    """Whether the study ran on a built-in river that a later release describes otherwise."""
    then = saved.get("river")
    if not then or saved["asked"].get("other_rivers"):
        return False
    names = [name for name in built_in_rivers() if named is None or folded(named) == folded(name)]
    same_name = (load_river(name) for name in names if folded(name) in folded(then["name"]))
    return any(r.name == then["name"] and r.document() != then for r in same_name)
