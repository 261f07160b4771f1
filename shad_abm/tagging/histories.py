"""Capture histories, as MARK and RMark keep them: a digit for the release and for each station."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted, listed
from shad_abm.tagging.study import Study, new_fish, new_seen, own_words
from shad_abm.tagging.survival import REMOVED

RELEASE = "release"
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


class History(NamedTuple):
    row: int
    digits: str
    fish: float  # Negative, as in MARK, if they were removed where they were last seen.
    group: str


def is_mark(text: str) -> bool:
    return re.match(r"\s*[012]{2,}(\s+-?\d+)+\s*;", _COMMENT.sub("", text[:20_000])) is not None


def read_mark(text: str, origin: str) -> Study:
    """A .inp file: `/* comment */ 101 10 12;`, with a count for each group."""
    bare = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    records, row = [], 1
    *parts, rest = bare.split(";")
    for part in parts:
        if part.strip():
            records.append((row + part[: -len(part.lstrip())].count("\n"), part.split()))
        row += part.count("\n")
    if rest.strip(" \t\r\n\x1a") or not records:
        row += rest[: len(rest) - len(rest.lstrip())].count("\n")
        raise InputError(
            f"row {row}: no history ends there with a semicolon.",
            remedy="Write each like 101 12; or get the whole file again.",
        )
    groups = _group_names(text, len(records[0][1]) - 1)
    histories = []
    for row, (digits, *counts) in records:
        whole = all(re.fullmatch(r"-?\d{1,9}", count) for count in counts)
        if not (whole and counts and len(counts) == len(groups)):
            raise InputError(
                f"row {row}: {' '.join([digits, *counts])[:60]!r} is not a history with a whole "
                f"number of fish for each of {counted(max(len(groups), 1), 'group')}.",
                remedy="Correct it, and delete any covariates.",
            )
        pairs = zip(counts, groups, strict=True)
        histories += [History(row, digits, int(count), group) for count, group in pairs]
    study = from_histories(histories, origin)
    named = f", in the groups {listed(map(repr, groups))}" * (len(groups) > 1)
    said = (
        f"{counted(len(records), 'row')}, one capture history each, of a release and "
        f"{counted(len(study.roles) - 1, 'station')}{named}; in all, "
        f"{study.fish['count'].sum():,} fish."
    )
    title = _COMMENT.match(text.lstrip())
    # A comment on the line of a history is that fish's tag.
    heads = title and records[0][0] > text[: text.index("*/")].count("\n") + 1
    return replace(study, said=said, notes=own_words(title[0] if title and heads else ""))


def _group_names(text: str, count: int) -> list[str]:
    """From "Groups: dam, control" or "Group 1=Males Group 2=Females", or else their numbers."""
    for comment in _COMMENT.findall(text[:20_000]):
        names = re.findall(r"(?i)group *\d+ *[=:] *(\w+)", comment)
        if not names and (found := re.search(r"(?i)groups *[=:]([^.\n*]+)", comment)):
            names = [name.strip() for name in re.split(r",| and ", found[1]) if name.strip()]
        if len(set(names)) == len(names) == count:
            return names
    return [""] if count == 1 else [str(number) for number in range(1, count + 1)]


def from_histories(histories: Sequence[History], origin: str) -> Study:
    """The stations are named by their numbers, from the first after the release."""
    width = len(histories[0].digits)
    for row, digits, fish, _ in histories:
        if not re.fullmatch(f"(?=.*[12])[012]{{{max(width, 2)}}}", digits) or fish % 1:
            raise InputError(
                f"row {row}: {digits[:60]!r} is not a history of {max(width, 2)} digits with a "
                "release, for a whole number of fish.",
                remedy="Write 1 where a fish was released or seen, 0 where it was not, and 2 "
                "where it was removed. Keep the leading zeros.",
            )
    histories = [history for history in histories if history.fish]
    if not histories:
        raise InputError("holds no fish.", remedy="Check the counts.")
    rows, texts, counts, groups = map(np.array, zip(*histories, strict=True))
    codes = np.frombuffer("".join(texts).encode(), np.uint8).reshape(-1, width) - ord("0")
    last = width - 1 - np.argmax(codes[:, ::-1] > 0, axis=1)
    codes[counts < 0, last[counts < 0]] = REMOVED
    which, station = np.nonzero(codes)
    seen = new_seen(which, station, np.nan, rows[which], codes[which, station] == REMOVED)
    fish = new_fish(texts, rows).assign(count=abs(counts).astype(int), group=groups)
    roles = {RELEASE: "released"} | {f"station {number}": "" for number in range(1, width)}
    return Study(origin, fish, seen, roles, in_order=True)
