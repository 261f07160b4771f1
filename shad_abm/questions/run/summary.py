"""The figures that a projection reports, gathered batch by batch so that memory stays flat."""

from collections import defaultdict
from typing import Any

import numpy as np

from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import fish
from shad_abm.environment.record import columns_of
from shad_abm.experiment.goal import run_figures
from shad_abm.experiment.replicates import Batch, Study
from shad_abm.findings.dying_out import DyingOut
from shad_abm.findings.fishway_notes import coarse_capacity, turned_back
from shad_abm.findings.fishway_tables import trigger_years
from shad_abm.findings.fit_notes import changed_since_fit, long_tail
from shad_abm.findings.labels import species, species_id
from shad_abm.findings.multiplier_notes import multiplier_notes
from shad_abm.findings.notes import not_covered, notes, replaced_rates, reported_barriers
from shad_abm.lifecycle.nutrients import SUBSTANCES, Flows
from shad_abm.lifecycle.ocean import REPEAT
from shad_abm.parameters.values import as_written
from shad_abm.questions.run.works import WorksSummarizer
from shad_abm.simulation.history import LAST_YEARS, REPEAT_AGES, ratio

_NOTABLE_DRIFT = 0.1


class Summarizer:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._first_year, self._last_year = study.settings.late_years(LAST_YEARS)
        self._sums: dict[str, Any] = defaultdict(float)
        self.spawners = np.zeros((study.replicates, study.settings.years))
        self._stop_years: list[int] = []
        self._fates: dict[str, Any] = defaultdict(float)
        self._start_years: list[np.ndarray] = []  # by replicate and trigger
        self._works, self._dying = WorksSummarizer(study), DyingOut(study)

    def add(self, batch: Batch) -> None:
        self.spawners[batch.replicates] = batch.history.spawners.reshape(len(batch.replicates), -1)
        years = self._study.settings.years
        self._works.add(batch)
        self._dying.add(batch.history)
        late = batch.history.rows(batch.history.year >= self._first_year)
        self._sums["history"] += late.run[:, :, REPEAT_AGES].sum(axis=(0, 2))
        self._sums["units"] += late.units["spawners"].sum(axis=0)
        self._sums["adult_deaths"] += late.adult_deaths.sum(axis=(0, 2))
        for tally in ("arrived", "passed", "in_time", "delay_days"):
            self._sums[tally] += late.fish_at_dams(tally).sum(axis=0)
        self._sums["counted"] += late.counted().sum(axis=0)
        for fate, at_dams in late.fates_at_dams().items():
            self._fates[fate] += at_dams.sum(axis=0)
        self._start_years.append(batch.history.triggers["start_year"][years - 1 :: years])
        for substance, flows in late.flows_kg().items():
            self._sums[substance] += np.sum(flows, axis=(1, 2))
        self._sums["hatchery"] += late.hatchery["spawners"].sum()
        self._sums["larvae"] += batch.history.units["stocked_larvae"].sum()
        stopped = batch.history.hatchery["stopped"].reshape(len(batch.replicates), -1)
        self._stop_years += batch.history.year[stopped.argmax(axis=1)[stopped[:, -1]]].tolist()

    def summary(self) -> dict[str, Any]:
        study, sums = self._study, self._sums
        late, dies_out = self.spawners[:, -LAST_YEARS:], self._dying.sentence()
        spread, p_target = run_figures(late, study.settings.target)
        # A fit's draws and a drifting capacity give a long tail, which carries the mean.
        if skewed := study.settings.fit is not None or study.settings.habitat_drift_sd > 0:
            spread["median"] = float(np.median(late))
        return {
            "river": study.river.name,
            "species": species_id(study.settings),
            "species_name": species(study.settings),
            "region": study.settings.region,
            "seed": study.seed,
            "replicates": study.replicates,
            "n_agents": study.settings.n_agents,
            "timing_rule": study.settings.timing_rule,
            "first_year": self._first_year,
            "last_year": self._last_year,
            **columns_of(study.settings),
            "spawners": spread,
            "dies_out": dies_out,
            "target": study.settings.target,
            "p_target": p_target,
            "repeat_share": float(ratio(sums["history"][REPEAT], sums["history"].sum())),
            "units": dict(
                zip(study.river.units, (sums["units"] / late.size).tolist(), strict=True)
            ),
            "dams": self._dams(late.size),
            "works": self._works.summary(),
            "triggers": trigger_years(study.river, study.settings, np.vstack(self._start_years)),
            "hatchery_share": min(1.0, float(ratio(sums["hatchery"], late.sum()))),
            "stocking": {
                "total_larvae": float(sums["larvae"] / study.replicates),
                "p_stopped": len(self._stop_years) / study.replicates,
                "stop_year": float(np.median(self._stop_years)) if self._stop_years else None,
            },
            "nutrients": {
                substance: {
                    f"{flow}_kg": float(kg / late.size)
                    for flow, kg in zip(Flows._fields, sums[substance], strict=True)
                }
                for substance in SUBSTANCES
            },
            "replaced": replaced_rates(study.request),
            "not_covered": not_covered(study.river, study.final_settings),
            "notes": [
                *replaced_rates(study.request),
                *changed_since_fit(study.request),
                *multiplier_notes(study.request),
                *long_tail(late) * skewed,
                *([caution(dies_out)] if dies_out else self._drift()),
                *coarse_capacity(study.river, study.settings, spread["mean"]),
                *notes(study.river, study.settings),
                *turned_back(study.river, study.settings),
            ],
        }

    def _drift(self) -> list[str]:
        """Lest a run that is still on its way be taken for where it ends up."""
        runs, years = self.spawners[:, -2 * LAST_YEARS :], self._study.settings.years
        if len(runs) < 2 or years < 2 * LAST_YEARS or not runs.any():
            return []
        before, late = (half.mean(axis=1) for half in np.hsplit(runs, 2))
        change, se = (late - before).mean(), (late - before).std(ddof=1) / len(runs) ** 0.5
        if abs(change) < max(_NOTABLE_DRIFT * before.mean(), 3 * se):
            return []
        return [
            Note(
                f"The run is still {'growing' if change > 0 else 'falling'}: its mean in the ten "
                f"years before these was {fish(before.mean())}.",
                "So these figures are not where it settles.",
                Phrase("To see that, raise {}.", Setting("years")),
            )
        ]

    def _dams(self, n_years: int) -> dict[str, dict[str, Any]]:
        river, settings, sums = self._study.river, self._study.final_settings, self._sums
        dams = {}
        for barrier in reported_barriers(river, self._study.settings):
            i = river.layout.barrier_numbers[barrier.id]
            arrived = sums["arrived"][i]
            standard: dict[str, Any] = {
                name: as_written(settings.value_at(name, barrier))
                for name in ("upstream", "hours", "downstream", "juvenile_downstream")
            }
            if not settings.holds_fish(barrier):
                standard |= {"upstream": None, "hours": None}
            fishway = {name: as_written(v) for name, v in settings.fishway_at(barrier).items()}
            standard["eventual_passage"] = fishway.get("eventual_passage")
            dams[barrier.id] = {
                "name": barrier.name,
                "removed": barrier.id in settings.remove,
                "standard": standard,
                "fishway": fishway,
                "counted": float(sums["counted"][i] / n_years),
                "fates": {fate: float(ratio(n[i], arrived)) for fate, n in self._fates.items()},
                "arrived": float(arrived / n_years),
                "passed": float(ratio(sums["passed"][i], arrived)),
                "within_standard": float(ratio(sums["in_time"][i], arrived)),
                "delay_days": float(ratio(sums["delay_days"][i], arrived)),
                "adult_deaths_going_down": float(sums["adult_deaths"][i] / n_years),
            }
        return dams
