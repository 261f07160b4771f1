"""Why a run dies out: the stages of life at which it loses most, in a sentence."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from shad_abm.common.plain import percent
from shad_abm.experiment.replicates import Study
from shad_abm.findings.labels import dam_names
from shad_abm.parameters.values import mean_of
from shad_abm.scenario.layers import defaults_beneath, periods
from shad_abm.simulation.history import LAST_YEARS, History, ratio

_GONE_FISH = 10
# A run is on its way out if it is this small, has lost this much, and still halves in ten years.
_FEW_FISH, _SHARE_OF_PEAK = 1000, 0.1
_NOTABLE_REPLICATES = 0.1
_NOTABLE_SHARE = 0.6  # A stage that lets more than this through is not named as a cause.
_MOST_DAMS_NAMED = 4


class DyingOut:
    """Gathers the last years with fish of the replicates that die out. Each year counts alike."""

    def __init__(self, study: Study) -> None:
        self._study, self._sums = study, defaultdict[str, Any](float)
        self._dying = self._gone = 0

    def add(self, history: History) -> None:
        years = self._study.settings.years
        runs, span = history.spawners.reshape(-1, years), min(LAST_YEARS, -(-years // 3))
        late, peak = runs[:, -span:].mean(axis=1), runs.max(axis=1)
        before = runs[:, -2 * span :][:, :span].mean(axis=1)
        gone = (late < _GONE_FISH) & (late <= peak / 2)
        dying = gone | ((late < np.minimum(_FEW_FISH, _SHARE_OF_PEAK * peak)) & (late < before / 2))
        self._dying, self._gone = self._dying + int(dying.sum()), self._gone + int(gone.sum())
        alive = (runs > 1e-200) & dying[:, None]
        # Years before the last change of management would hide its part in the loss.
        changed = periods(self._study.river, self._study.settings)[-1][0] - 1
        alive[alive[:, changed:].any(axis=1), :changed] = False
        alive &= alive[:, ::-1].cumsum(axis=1)[:, ::-1] <= span
        if not alive.any():
            return
        log = history.rows(alive.ravel())
        at_sea = sum(log.ocean[name] for name in ("immature", "adults_to_sea", "juveniles_to_sea"))
        figures = {name: log.units[name] for name in ("spawners", "eggs_laid", "eggs_kept")}
        figures |= {name: log.fish_at_dams(name) for name in ("arrived", "above")}
        figures |= {name: log.fates_at_dams()[name] for name in ("died", "trucked")}
        figures |= {
            "run": log.spawners,
            "ages": log.run.sum(axis=1) @ np.arange(1, log.run.shape[2] + 1),
            "harvested": log.units["inriver_harvest"].sum(axis=1),
            "juveniles": log.units["juveniles"].sum(axis=1),
            "juveniles_to_sea": log.ocean["juveniles_to_sea"],
            "at_sea": at_sea - log.ocean["marine_deaths"],
            "caught": log.ocean["commercial_catch"] + log.ocean["bycatch_deaths"],
        }
        for name, values in figures.items():
            self._sums[name] += (1 / log.spawners) @ values

    def sentence(self) -> str | None:
        share = self._dying / self._study.replicates
        if share < _NOTABLE_REPLICATES:
            return None
        if not self._sums:
            return "There is no run, because it starts with no fish and none come."
        causes = [words for kept, words in sorted(self._causes()) if kept < _NOTABLE_SHARE]
        why = ", and because ".join(causes[:2]) or (
            "too few young live to return, even with little loss in the river: check the survival "
            "of eggs and of fish at sea"
        )
        verb = "dies out" if self._gone > self._dying / 2 else "is dying out"
        where = f" in {percent(share)} of replicates" * (share < 1)
        return f"The run {verb}{where}{', chiefly' * (len(causes) > 2)} because {why}."

    def _causes(self) -> Iterator[tuple[float, str]]:
        """For each stage, the share of a generation that it lets through, and its words."""
        sums, settings = self._sums, self._study.settings
        run, laid, kept = sums["run"], sums["eggs_laid"].sum(), sums["eggs_kept"].sum()
        age, usual = sums["ages"] / run, defaults_beneath(self._study.river, settings)
        for name, fate in (("harvested", "is caught in the river"), ("died", "dies going up")):
            lost = min(float(np.sum(sums[name]) / run), 1.0)
            yield 1 - lost, f"{percent(lost)} of the run {fate}"
        if (spawning := sums["spawners"].sum() / run) > 0 and laid == 0:
            yield 0.0, "its fish lay no eggs: check the water's temperature and the spawning dates"
        if (natural := mean_of(settings.prespawn_survival)) < 1 and spawning < _NOTABLE_SHARE:
            yield natural, f"only {percent(natural)} of its fish live to spawn"
        if laid > 0:
            yield kept / laid, self._no_room(kept / laid)
        if kept > 0:
            young = float(ratio(sums["juveniles"] / kept, mean_of(usual.egg_survival)))
            yield young, f"eggs become juveniles at only {percent(young)} of the usual rate"
        if sums["juveniles"] > 0:
            down = min(sums["juveniles_to_sea"] / sums["juveniles"], 1.0)
            yield down, f"{percent(1 - down)} of the juveniles die on the way down to the sea"
        caught = float(ratio(sums["caught"], sums["at_sea"]))
        yield (1 - caught) ** age, f"fishing takes {percent(caught)} of the fish at sea each year"
        now, then = mean_of(settings.marine_survival), mean_of(usual.marine_survival)
        if now < then:
            words = f"survival at sea is {percent(now)} a year, against the usual {percent(then)}"
            yield (now / then) ** age, words

    def _no_room(self, kept: float) -> str:
        sums, river = self._sums, self._study.river
        said = f"{percent(1 - kept)} of the eggs are laid where there is no habitat with room"
        held = (sums["arrived"] - sums["above"] - sums["trucked"] - sums["died"]) / sums["run"]
        ids = list(river.barriers)
        worst = [ids[i] for i in np.argsort(-held)[:_MOST_DAMS_NAMED] if held[i] > 0.02]
        if not worst:
            return said
        share = sum(held[ids.index(id_)] for id_ in worst)
        return f"{said} ({percent(share)} of the fish are stopped at {dam_names(river, worst)})"
