"""What `compare` reports of dams with works: energy, routes and survival under each option."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from shad_abm.experiment.estimates import Estimate, estimate
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.works_rows import Pooled, by_dam
from shad_abm.findings import works_curves
from shad_abm.findings.findings import Drawings, Shown
from shad_abm.findings.works_tables import ENERGY_HEADINGS, ROUTE_HEADINGS, mwh, route_cells
from shad_abm.works.descent import ENERGY, STAGES

FILES = ("works.csv", "works_by_year.csv", *works_curves.FIGURES)


class WorksCompared:
    """Options are under their keys. One that has no works adds nothing to any table."""

    def __init__(self, studies: Mapping[str, Study], runs: Mapping[str, pd.DataFrame]) -> None:
        self._studies, self._runs = studies, runs
        self._rows: dict[str, dict[str, Any]] = {}
        for key, rows in runs.items():
            pooled = Pooled()
            for row in rows.to_dict("records") if ENERGY[0] in rows else ():
                pooled.add(row)
            self._rows[key] = pooled.row()
        self._dams = {key: by_dam(row) for key, row in self._rows.items()}
        self.any = any(self._dams.values())

    def energy(self, key: str) -> dict[str, Estimate]:
        """The option's energy, if it can be set against the others'.

        A dam that has works in another option must have them here too, or be removed. One that
        stands with its works left undescribed makes an unknown amount.
        """
        study, runs = self._studies[key], self._runs[key]
        peers = (k for k, other in self._studies.items() if other.river is study.river)
        described = {id_ for peer in peers for id_ in self._dams[peer]}
        if not described or described - {*self._dams[key], *study.settings.remove}:
            return {}
        return {name: estimate(runs.get(name, [0.0] * len(runs))) for name in ENERGY}

    def _change(self, key: str) -> Estimate | None:
        base = next(iter(self._studies))
        own, first = self.energy(key), self.energy(base)
        return own["energy_mwh"] - first["energy_mwh"] if own and first and key != base else None

    def sentence(self, key: str) -> str:
        """To follow what is said of an option's run."""
        if (change := self._change(key)) is None:
            made = self.energy(key).get("energy_mwh")
            return f" The works make {mwh(made.value)} MWh a year." if made else ""
        if round(change.value) == 0:
            return " It makes as much energy as the first."
        more = "more" if change.value > 0 else "less"
        return f" It makes {mwh(abs(change.value))} MWh a year {more} than the first."

    def shown(self, names: Mapping[str, str]) -> list[Shown]:
        if not self.any:
            return []
        energy = []
        for key, name in names.items():
            own, change = self.energy(key), self._change(key)
            cells = [mwh(own[figure].value) if own else "-" for figure in ENERGY]
            ends = ("{:+,} ({:+,} to {:+,})".format(*map(round, change[:3]))) if change else "-"
            energy.append([name, *cells, ends])
        routes = [
            [name, f"{stage.title()}s", str(number), *route_cells(dams[id_], stage)]
            for id_, name in self._dam_names().items()
            for stage in STAGES
            for number, dams in enumerate(self._dams.values(), 1)
            if id_ in dams
        ]
        change_heading = "Energy made, less the\nfirst's (95% interval)"
        return [
            Shown(
                "Energy at the dams with works",
                ["Option", *ENERGY_HEADINGS, change_heading],
                energy,
            ),
            Shown(
                "Going down through the works, before indirect and latent mortality",
                ["Dam", "Stage", "Option", *ROUTE_HEADINGS],
                routes,
                3,
            ),
        ]

    def _dam_names(self) -> dict[str, str]:
        return {
            id_: self._studies[key].river.barriers[id_].name
            for key, dams in self._dams.items()
            for id_ in dams
        }

    def records(self) -> list[dict[str, Any]]:
        return [
            {"scenario": key, "dam": id_, **figures}
            for key, dams in self._dams.items()
            for id_, figures in dams.items()
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        if not self.any:
            return {}
        years = {
            key: works_curves.by_year(by_dam(row, True), self._studies[key].settings.first_year)
            for key, row in self._rows.items()
            if row
        }
        by_year = pd.concat(years, names=["scenario"]).reset_index(0).reset_index(drop=True)
        return {"works": pd.DataFrame(self.records()), "works_by_year": by_year}

    def draw(self, names: Mapping[str, str], title: str) -> Drawings:
        if not self.any:
            return {}
        flows = []
        for key, study in self._studies.items():
            each = works_curves.by_flow(study.river, study.settings)
            fullest = each["operation"] == each.groupby("dam")["operation"].transform("last")
            flows += [each[fullest].assign(case=names[key])] * bool(len(each))
        years = self.tables()["works_by_year"]
        years["case"] = years["scenario"].map(names)
        curves = pd.concat(flows) if flows else pd.DataFrame({"dam": []})
        return works_curves.drawings(self._dam_names(), curves, years, title)
