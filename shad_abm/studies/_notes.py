"""What a reader must be told beside the numbers, lest they be taken for something else."""

from collections import defaultdict
from collections.abc import Iterable

from shad_abm._plain import counted, percent
from shad_abm._values import mean_of
from shad_abm.lifecycle._passage import days_allowed, share_in_time
from shad_abm.river._river import River
from shad_abm.river._schema import Barrier
from shad_abm.scenario import BY_DAM, Settings

_FEW_AGENTS = 500


def _listed(barriers: Iterable[Barrier]) -> str:
    *rest, last = (barrier.name for barrier in barriers)
    return f"{', '.join(rest)} and {last}" if rest else last


def _set_by_name(settings: Settings, barrier: Barrier) -> bool:
    return any(barrier.id in getattr(settings, name) for name in BY_DAM)


def reported_barriers(river: River, settings: Settings) -> list[Barrier]:
    """Every dam, and any other barrier that has been given an effect."""
    return [b for b in river.barriers.values() if b.kind == "dam" or _set_by_name(settings, b)]


def not_covered(river: River, settings: Settings) -> dict[str, list[str]]:
    """The dams that the catchment's standards do not reach, and that have none of their own."""
    dams = [barrier for barrier in river.barriers.values() if barrier.kind == "dam"]
    return {
        "upstream": [dam.id for dam in dams if not settings.holds_fish(dam)],
        "downstream": [dam.id for dam in dams if not settings.applies("downstream", dam)],
    }


def notes(river: River, settings: Settings) -> list[str]:
    found = [*_coverage(river, settings), *_timing(river, settings)]
    if settings.n_agents < _FEW_AGENTS:
        found.append("Few agents bias the run low. Use 1,000 or more for figures that you quote.")
    return [*found, river._file.validation]


def _coverage(river: River, settings: Settings) -> Iterable[str]:
    barriers = list(river.barriers.values())
    removed = [b for b in barriers if b.id in settings.remove]
    standing = [b for b in barriers if b.id not in settings.remove]
    if trucked := [b for b in standing if b.kind == "dam" and not settings.holds_fish(b)]:
        yield (
            f"The upstream standard does not cover {_listed(trucked)}, where fish are trucked and "
            f"all pass. To change that, set one by name (upstream {trucked[0].id}=0.5)."
        )
    if idle := [b for b in standing if b.kind != "dam" and not _set_by_name(settings, b)]:
        yield f"No standard covers what is not a dam, unless it is set by name: {_listed(idle)}."
    if removed:
        yield f"Removed: {_listed(removed)}."
    if lingering := [b for b in removed if _set_by_name(settings, b)]:
        yield f"What you set by name still acts at the site of {_listed(lingering)}."


def _timing(river: River, settings: Settings) -> Iterable[str]:
    rule = settings.timing_rule
    standards = defaultdict(list)
    for barrier in filter(settings.holds_fish, river.barriers.values()):
        share, hours = (mean_of(settings.value_at(n, barrier)) for n in ("upstream", "hours"))
        if hours != 24 and share > 0:
            standards[share, hours].append(barrier)
    discounted = rule in ("published", "power")
    for (share, hours), barriers in standards.items():
        days = int(days_allowed(hours))
        if discounted or hours != 24 * days:
            where = f" at {_listed(barriers)}" if len(barriers) < 4 else ""
            time = "that time" if hours == 24 * days else counted(days, "daily attempt")
            yield (
                f"Under the `{rule}` timing rule, {100 * share:.4g}% within {hours:g} hours{where} "
                f"really passes {percent(share_in_time(rule, share, hours))} in {time}"
                + (", before waning motivation lowers that" if discounted else "")
                + ". The `exact` rule passes the stated share in any whole number of days."
            )
