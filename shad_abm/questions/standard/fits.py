"""Which fit is whose, when one standard must serve several species."""

from collections.abc import Sequence
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.plain import listed
from shad_abm.scenario.fit_file import FittedRiver, read_fit
from shad_abm.scenario.species import load_species


def fits_by_species(fits: Sequence[Any], species: Sequence[Any]) -> list[FittedRiver]:
    """In the order of `species`. If none are named, the fits' own species are meant."""
    found: dict[str, FittedRiver] = {}
    for fit in map(read_fit, fits):
        own = load_species(fit.settings.species)
        if own.id in found:
            raise InputError(f"fit: two are of {own.name}.", remedy="Keep one for each species.")
        found[own.id] = fit
    if not found:
        raise InputError("fit: the list is empty.", remedy="Give a fit for each species.")
    wanted = [load_species(each) for each in species]
    ids = [each.id for each in wanted] or list(found)
    if lacking := [each.name for each in wanted if each.id not in found]:
        raise InputError(
            f"fit: none is of {listed(lacking, 'or')}.",
            remedy="Give a fit for each species, or solve for those without one separately.",
        )
    if spare := [id_ for id_ in found if id_ not in ids]:
        raise InputError(
            f"species: there is also a fit of {listed(spare)}.",
            remedy="Name no species, since the fits do that, or drop that fit.",
        )
    return [found[id_] for id_ in ids]
