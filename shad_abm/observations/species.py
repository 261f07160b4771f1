"""Choosing one species from the labels of a table."""

from collections.abc import Sequence

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.reading import few
from shad_abm.observations.names import joint_count, species_name, usual_species


def choose_species(
    labels: Sequence[str], asked: str | None, notes: list[str], empty: Sequence[str] | None = None
) -> tuple[str, list[str]]:
    """The species to read, and the labels that mean it.

    Args:
        labels: The cells or headings that name a species.
        empty: Where the labels are headings, the others that name a species and hold no count.
    """
    names = {label: species_name(label) for label in labels}
    held = list({folded(name): name for name in names.values()}.values())
    if asked is None and len(held) == 1:
        return held[0], list(labels)
    wanted = species_name(asked) if asked else usual_species()
    joint = joint_count(wanted)
    if wanted not in held and joint in held:
        notes.append(
            f"The table has no {wanted} of its own, so {joint} was read, which includes it."
        )
        wanted = joint
    chosen = [label for label, name in names.items() if folded(name) == folded(wanted)]
    if not chosen:
        blank = [heading for heading in empty or () if species_name(heading) == wanted]
        why = f" Its column {blank[0]!r} is blank, and a blank is not a zero." if blank else ""
        others = f" It has {few([name or 'blanks' for name in held], 20)}." if held else ""
        remedy = Phrase("Name one with {}.", Setting("species")) if held else ""
        raise InputError(f"has no {wanted}.{why}{others}", remedy=remedy)
    if others_held := [name for name in held if folded(name) != folded(wanted)]:
        notes.append(f"Only {wanted} was read, and not {few(others_held)}.")
    # The column "Chinook", asked for in those words, has no rival in "Jack Chinook".
    exact = [label for label in chosen if folded(label) == folded(asked or "")]
    return names[chosen[0]], exact if exact and empty is not None else chosen
