"""Checks on where a run starts: its calendar, its added habitat, and a fit's draws."""

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Phrase, Setting, give, naming
from shad_abm.lifecycle.adjustments import Adjustments
from shad_abm.parameters.declare import ALL, check_bounds, declaration
from shad_abm.parameters.values import Distribution
from shad_abm.river.river import River
from shad_abm.scenario.management import MOST_YEARS
from shad_abm.scenario.settings import CALENDAR_YEARS, Settings

_FITTED_BY_DAM = ("upstream", "eventual_passage", "downstream", "juvenile_downstream")
_FITTED = {*Adjustments.model_fields, "postspawn_survival"}


def check_habitat(settings: Settings, river: River, when: str) -> None:
    for id_, fish in settings.added_habitat.items():
        if id_ == ALL or isinstance(fish, Distribution):
            example = f"added_habitat.{next(iter(river.units))}=1000"
            raise InputError(
                naming("{}{added_habitat}: give one number for a unit, as in {}.", when, example)
            )
    if ALL in settings.unreached_units:
        raise InputError(
            "unreached_units: that would be the whole river.",
            remedy=give("habitat_multiplier"),
        )


def check_start(settings: Settings, river: River) -> None:
    first = settings.first_year
    if 1 < first < CALENDAR_YEARS[0]:
        raise InputError(
            naming("{first_year}: {} is not a calendar year.", first),
            remedy="Write it in full, as 2025.",
        )
    for year, _ in settings.changes:
        if year > MOST_YEARS and first == 1:
            raise InputError(
                naming("changes: year: {} is out of range.", year),
                remedy=naming(
                    "Count the years of the projection, from 1 to {}, or set {first_year} to use "
                    "calendar years.",
                    f"{MOST_YEARS:,}",
                ),
            )
        if year > MOST_YEARS:
            mend = "Move it, or give what held by then as an ordinary value."
            if settings.fit is not None:
                mend = (
                    "The fit already holds what it was told of earlier years, so drop or move it."
                )
            raise InputError(f"changes: {year} is not among the years from {first}. {mend}")
    if (settings.fit_draw or 0) > (most := 0 if settings.fit is None else len(settings.fit)):
        mend = (
            f"The fit has {most}, so lower it."
            if most
            else Phrase("Add {}.", Setting("fit", "DIR"))
        )
        raise InputError(f"fit_draw: there is no draw {settings.fit_draw}.", remedy=mend)
    if settings.fit is None:
        return
    if len(settings.maturity) != settings.fit.ages:
        raise InputError(f"maturity: the fit has {settings.fit.ages} ages. Give as many values.")
    for label, draws in zip(settings.fit.names, settings.fit.table.T, strict=False):
        name, _, dam = label.partition(".")
        known = name in _FITTED_BY_DAM and dam in river.barriers if dam else name in _FITTED
        with located(f"fit: {label}"):
            if not (known and (declared := declaration(Settings, name))):
                raise InputError("is not of this river. Give the river that was fitted.")
            check_bounds((float(draws.min()), float(draws.max())), declared.bounds)
