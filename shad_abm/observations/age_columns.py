"""Where a table gives its ages: in one column, or in the headings of several."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.cells import TEXT
from shad_abm.files.sheets.headings import spelt, worded, words
from shad_abm.files.sheets.reading import quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE
from shad_abm.observations.cells import fish_in, holds_numbers, roughly
from shad_abm.observations.headings import is_other_quantity, is_share, says
from shad_abm.observations.table import Table

OLDEST = 30
SEXES = {
    **dict.fromkeys(("f", "female", "females", "r", "roe", "roes"), "female"),
    **dict.fromkeys(("m", "male", "males", "b", "buck", "bucks"), "male"),
}
AN_AGE = re.compile(
    r"(?i)(?:age|a|x)?[\W_]*(?P<age>\d\d?)(?:[.,]0+)?(?:e\+?0+)?(?:[ _-]*(?:years?|yrs?)(?: old)?)?"
    r"[ _.]*(?P<plus>\+|p|plus|(?:and|or|&)[ _]*(?:older|over|up))?(?: *(?:years?|yrs?))?"
)
is_age = spelt(
    "(final|consensus|total|fish|scale|otolith|oto|est|estimated)?ages?(years?|yrs?|y|class|final|group)?"
)
_SIZES = (
    r"^(table \w+ )?((mean|average|median|fork|total) )*(length|weight|size)s? (\w+ )?(at|by) age"
)
_SAMPLE = spelt(r"n|total|totaln|samplesize|sample|(n|no|number|fish|total)(aged|sampled)")


def sex_in(heading: str) -> str | None:
    return next((SEXES[word] for word in words(heading) if word in SEXES), None)


def by_age(headings: Iterable[str]) -> dict[str, int]:
    """The headings that are each an age, if there are several. Bare numbers must go up in ones."""
    bare = {
        h: " ".join(w for w in words(h) if w not in (*SEXES, "n", "pct"))
        for h in headings
        if not re.search("[<>](?!=)", h)
    }
    found = {heading: AN_AGE.fullmatch(text) for heading, text in bare.items()}
    ages = {h: int(age["age"]) for h, age in found.items() if age and int(age["age"]) <= OLDEST}
    sure = all(says("age|yrs?|years?", heading) for heading in ages)
    return ages if len(ages) > 1 and (sure or set(np.diff(list(ages.values()))) == {1}) else {}


def of_ages(sheet: Sheet, headings: list[str]) -> list[str]:
    """The columns that could each give a row's age."""
    across = by_age(headings)
    # "age1" and "age2" are two readers' ages, unless they hold more fish than an age could be.
    readers = set(across.values()) in ({1, 2}, {1, 2, 3}) and all(says("age", h) for h in across)

    def could(heading: str) -> bool:
        if not says(
            r"ages?|age([a-z]|cap(ture)?)|(oto|scale|final|true)age|^(otoliths?|scales)$", heading
        ):
            return False
        if is_other_quantity(heading) or says(
            r"conf\w*|qual\w*|code|diff\w*|first|maturity", heading
        ):
            return False
        values = roughly(sheet.cells[heading]).dropna()
        return len(values) > 0 and values.median() <= 15 and (values % 1 == 0).all()

    free = [
        h
        for h in headings
        if readers or not (re.search(r"\d", h) and (across or AN_AGE.fullmatch(h)))
    ]
    return [h for h in headings if is_age(h) or (h in free and could(h))]


def short_labels(table: Table) -> list[str]:
    """The unexplained columns that sort the rows into a few groups."""
    sheet = table.sheet
    text = [
        h for h in table.unexplained if sheet.holds(h) == TEXT and sheet.cells[h].nunique() < 50
    ]
    return [h for h in text if all(len(cell.split()) < 4 for cell in sheet.sample(h))]


def find_ages(table: Table) -> dict[str, int]:
    """Give the role of age to one column, or else return the age of each column of fish."""
    cells, free = table.sheet.cells, table.unexplained
    across = by_age(h for h in cells if h in free or table.roles.get(h) == "age_count")
    for heading in table.all("age_count"):
        if len(numbers := re.findall(r"\d+", heading)) != 1 or int(numbers[0]) > OLDEST:
            raise InputError(f"{heading!r} names no one age.", remedy="Head it as in Age 7.")
        across[heading] = int(numbers[0]) + bool(re.search(r"(?i)>(?!=)|(over|than)\W*\d", heading))
    if not table.all("age_count") and ((fits := of_ages(table.sheet, free)) or table.one("age")):
        agreed = [h for h in fits if says("final|consensus|agreed", h)]
        agreed = agreed or [h for h in fits if worded("age ages", allows="y yr yrs years")(h)]
        # A back-calculated age counts the annuli of a fish that has an age of its own.
        own = [h for h in fits if not says(r"bc|back\w*|annul\w*", h)]
        table.choose("age", agreed or own or fits)
        unused = (h for h in own if table.roles.get(h) != "age")
        table.set_aside(f"{table.one('age')!r} is used instead", *unused)
        return {}
    if not across or table.one("count"):
        table.need("age")
    if says(_SIZES, table.title) and not table.all("age_count"):
        fact = "its title speaks of the fish's size, so the figures may not be numbers of fish."
        more = "The role of one holds for them all. A table of sizes cannot give the ages."
        table.doubt(table.ask(fact, {next(iter(across)): ("age_count",)}, more))
    table.give("age_count", *across)
    table.choose("sample_size", list(filter(_SAMPLE, table.unexplained))[:1] or [])
    places = [table.sheet.place(heading) for heading in across]
    for heading in table.unexplained:
        beside = min(places) <= table.sheet.place(heading) <= max(places) + 1
        known = is_other_quantity(heading) or says(r"un(k|aged|read)\w*|totals?|all|n", heading)
        aged = beside or re.search(r"(?i)\d|older", heading)
        if aged and not known and cells[heading].any() and holds_numbers(cells[heading]):
            fact = f"{heading!r} stands among the ages, and could hold more fish."
            table.doubt(table.ask(fact, {heading: ("age_count", IGNORE)}))
    for heading in filter(re.compile(r"(?i).*(\+|plus|older|over|[<>])").match, across):
        table.notes.append(f"The fish under {heading!r} were read as of age {across[heading]}.")
    return across


def whole_fish(table: Table, columns: list[str]) -> pd.DataFrame:
    """The fish under a column for each age, which may hold shares of a sample of known size."""
    cells, sample = table.sheet.cells, table.one("sample_size")
    marked = [h for h in columns if is_share(h) or cells[h].str.contains("%").any()]
    if 0 < len(marked) == len(columns) / 2:
        fact = f"gives each age both as fish and as a share, in {quoted(marked)}."
        raise table.ask(fact, dict.fromkeys(marked, (IGNORE,)))
    plain = replace(table.sheet, cells=cells[columns].map(lambda cell: cell.rstrip("% ")))
    fish = pd.DataFrame({name: fish_in(plain, name, scaled=True)["count"] for name in columns})
    sums = fish.sum(axis="columns")[lambda total: total > 0]
    hundreds = len(sums) > 2 and sums.between(98, 102).all() and not (sums == 100).all()
    fractions = (fish.fillna(0) % 1 != 0).any(axis=None)
    size = fish_in(table.sheet, sample)["count"] if sample else None
    differs = size is not None and sums.between(98, 102).all() and (size[sums.index] != sums).any()
    if not (marked or hundreds or fractions or differs or is_share(table.title)):
        table.set_aside("the ages give the fish", *table.all("sample_size"))
        return fish
    if size is None or size[sums.index].isna().any() or (size[sums.index] <= 1).all():
        raise InputError(
            "gives the ages as shares, which do not say how many fish were aged.",
            remedy="Add a column headed n, with the size of each sample.",
        )
    table.notes.append(f"Shares were turned into fish by the sample sizes under {sample!r}.")
    return fish.div(sums, axis="index").mul(size, axis="index").round(6)
