"""Tables to download, fill in and upload. Each is a file's name and its contents."""

import csv
import io
from collections.abc import Iterable

from shad_abm.common.plain import inert
from shad_abm.visualization.app.state.work import Work


def _csv(*rows: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read accents.


DAMS = (
    "example-river.csv",
    _csv(
        ["Dam", "River km", "Habitat above (ha)", "Upstream passage", "Downstream survival"],
        ["Lower Mill", 15, 240, "80%", "95%"],
        ["Middle Falls", 42, 410, "60%", "92%"],
        ["Upper Mill", 77, 300, "45%", "90%"],
    ),
)


def _dams(work: Work) -> list[str]:
    return [dam.name for dam in work.river.barriers.values() if work.settings.stands(dam)]


def counts(work: Work) -> tuple[str, bytes]:
    rows = ([dam, year, ""] for dam in _dams(work)[:1] for year in range(2010, 2025))
    return "counts.csv", _csv(["Dam", "Year", "Count"], *rows)


def measures(work: Work) -> tuple[str, bytes]:
    offers = (["Fishway", "", "90%", ""], ["Screen", "", "", "98%"], ["Remove", "", "", ""])
    headings = ["Dam", "Measure", "Cost", "Upstream passage", "Downstream survival"]
    return "measures.csv", _csv(headings, *([dam, *row] for dam in _dams(work) for row in offers))
