"""A document as a list of blocks, which numbers its own sections, figures and tables."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from shad_abm.findings.findings import Shown

# What neither a web page nor a Word file can hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Block:
    kind: str  # heading, subheading, text, lead, answer, warning, command, bullet, figure, table
    text: str
    number: str = ""
    png: bytes = b""
    table: Shown | None = None


def printable(text: object) -> str:
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", str(text))


@dataclass
class Document:
    title: str
    byline: dict[str, str]  # such as its author and date, under their headings
    blocks: list[Block] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)
    _section: str = ""

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def section(self, heading: str, appendix: bool = False) -> None:
        self._section = (
            "ABCDEF"[self._next("appendix") - 1] if appendix else str(self._next("section"))
        )
        self._counts["subsection"] = 0
        self.blocks.append(Block("heading", heading, "Appendix " * appendix + self._section))

    def subsection(self, heading: str) -> str:
        number = f"{self._section}.{self._next('subsection')}"
        self.blocks.append(Block("subheading", printable(heading), number))
        return number

    def add(self, kind: str, texts: str | Iterable[str]) -> None:
        texts = [texts] if isinstance(texts, str) else texts
        self.blocks += [Block(kind, printable(text)) for text in texts if text]

    def exhibits(self, figures: Sequence[tuple[str, bytes]], tables: Sequence[Shown]) -> None:
        """Figures and tables, after a sentence that points to them."""
        blocks = [
            Block("figure", printable(caption), str(self._next("figure")), png)
            for caption, png in figures
        ]
        blocks += [self._table(table) for table in tables if table.rows]
        spans = []
        for kind in ("figure", "table"):
            if numbers := [block.number for block in blocks if block.kind == kind]:
                joint = " and " if len(numbers) == 2 else " to "
                ends = joint.join(dict.fromkeys((numbers[0], numbers[-1])))
                spans.append(f"{kind.capitalize()}{'s' * (len(numbers) > 1)} {ends}")
        self.add("text", [f"See {' and '.join(spans)}."] * bool(spans))
        self.blocks += blocks

    def table(self, table: Shown) -> None:
        self.blocks += [self._table(table)] if table.rows else []

    def _table(self, table: Shown) -> Block:
        headings = [" ".join(printable(heading).split()) for heading in table.headings]
        rows = [
            [printable(cell) for _, cell in zip(headings, row, strict=True)] for row in table.rows
        ]
        shown = Shown(table.caption, headings, rows, int(table.left))
        return Block("table", printable(table.caption), str(self._next("table")), table=shown)
