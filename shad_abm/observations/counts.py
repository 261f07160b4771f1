"""Counts of fish at dams."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import slug, unknown
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.files.dates.calendar import calendar_of
from shad_abm.files.sheets.frame import Source, name_of
from shad_abm.files.sheets.reading import Account, as_one, quoted
from shad_abm.files.sheets.told import Roles, Told
from shad_abm.observations import layouts, seasons
from shad_abm.observations.dams import barriers_named, rows_on
from shad_abm.observations.headings import read_heading
from shad_abm.observations.names import bare, dam_key, dam_name, river_key
from shad_abm.observations.records import PLACE, SEASON, joined, one_for_each, place_name
from shad_abm.observations.roles import COUNTS
from shad_abm.observations.samples import sampled
from shad_abm.observations.seasons import spans
from shad_abm.observations.table import Table, open_observed
from shad_abm.river.river import River

_MOST_REASONS = 3


@dataclass(frozen=True, eq=False)
class Counts:
    """What a table of counts holds for one species.

    Attributes:
        yearly: `river`, `dam`, `year`, `count`, `partial` and `note`. A year that was not counted
            has no row. The count of a `partial` year is less than the fish that passed.
        dated: `river`, `dam`, `year`, `start`, `date` and `count`: the fish of the days from
            `start` to `date`. A season's first running total has no `start`.
        species: The species, if the table or the user names it.
        remarks: The `notes`, each after the river that it is about, if it is about one.
        origin: How messages call the table.
        account: How the table was read.
        barriers: After `on`, the ids of the barriers whose passed fish add up to each dam's count.
    """

    yearly: pd.DataFrame
    dated: pd.DataFrame
    species: str | None
    remarks: tuple[tuple[str, str], ...]
    origin: str
    account: Account
    barriers: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, and what was left out."""
        return tuple(note for _, note in self.remarks)

    def on(self, river: River) -> "Counts":
        """The counts of one river, with its own ids for the dams.

        Raises:
            InputError: If a dam is not on the river, or could be either of two.
        """
        notes: list[str] = []
        with located(self.origin):
            yearly = self.yearly[rows_on(river, self.yearly["river"], self.yearly["dam"], notes)]
            found = {
                name: barriers_named(river, name or self._dam_in_heading(river), notes)
                for name in yearly["dam"].unique()
            }
            ids = {
                n: ids[0] if len(ids) == 1 else slug(" ".join(bare(dam_name(n))))
                for n, ids in found.items()
            }
            placed = yearly.assign(dam=yearly["dam"].map(ids))
            if (twice := placed.duplicated(["dam", "year"], keep=False)).any():
                first = placed[twice].iloc[0]
                names = [name for name, id_ in ids.items() if id_ == first["dam"]]
                raise InputError(
                    f"has two counts for one dam in {first['year']}, under "
                    f"{quoted(names)}. Keep one, or add them up."
                )
        dated = self.dated[self.dated["river"].isin(yearly["river"])]
        rivers = {"", *yearly["river"]}
        remarks = [remark for remark in self.remarks if remark[0] in rivers]
        return replace(
            self,
            yearly=placed.reset_index(drop=True),
            dated=dated.assign(dam=dated["dam"].map(ids)).reset_index(drop=True),
            remarks=(*remarks, *(("", note) for note in notes)),
            barriers={ids[name]: barriers for name, barriers in found.items()},
        )

    def _dam_in_heading(self, river: River) -> str:
        """A column that the user named for the count may be headed by one of the river's dams."""
        dams = {dam_key(barrier.name)[:5] for barrier in river.barriers.values()}
        fish = ("count", "running_total", "period_count", "daily_mean")
        rests = [read_heading(h).rest for h, role in self.account.columns.items() if role in fish]
        if len(named := [rest for rest in rests if rest and dam_key(rest)[:5] in dams]) > 1:
            remedy = "If each is a dam, give each the role dam_count."
            raise InputError(f"{quoted(named)} would be added up as one count.", remedy=remedy)
        return "".join(named)


def read_counts(
    file: Source,
    species: str | None = None,
    dam: str | None = None,
    *,
    sheet: str | None = None,
    column: str | None = None,
    year: int | None = None,
    date_order: str | None = None,
    role: Roles | Told = None,
) -> Counts:
    """Read yearly, weekly or daily counts from a CSV or xlsx file, or from a DataFrame.

    `shad_abm.counts` describes the arguments.

    Raises:
        InputError: If the table cannot be read, or could be read in two ways.
    """
    origin = name_of(file, "counts")
    asked = layouts.Asked(species, column, year, calendar_of(date_order)._replace(observed=True))
    tables = open_observed(file, COUNTS, layouts.is_header, role, sheet)
    notes = tables[0].notes
    with located(origin):
        each = [layouts.records(table, asked) for table in tables]
        records = pd.concat(each, ignore_index=True)
        if records["species"].nunique() > 1:
            remedy = Phrase("Name one with {}.", Setting("species"))
            raise InputError("holds tables of different species.", remedy=remedy)
        named = next(iter(records["species"].dropna()), None)
        records = _at_one_dam(_spelt_alike(records, notes), dam)
        if records["count"].isna().all():
            raise InputError("holds no counts: every cell is blank, and a blank is not a zero.")
        yearly, dated = seasons.yearly_and_dated(one_for_each(records, notes), tables[0])
        total = f"{yearly['count'].sum():,.0f} fish in {spans(sorted(set(yearly['year'])))}"
        account = as_one([t.account(_each_row(t), total * (t is tables[-1])) for t in tables])
    for key, (how, is_partial) in sampled(records).items():
        here = (yearly[SEASON] == list(key)).all(axis="columns")
        yearly.loc[here, "note"] = [joined([how, note]) for note in yearly.loc[here, "note"]]
        yearly["partial"] |= here & is_partial
        if not is_partial:
            notes.append(Note(f"Fish were {how}.", "Any that passed at other hours are missing."))
    places = yearly.groupby(PLACE, sort=False).ngroup()
    yearly = yearly.assign(place=places).sort_values(["place", "year"]).drop(columns="place")
    if footnotes := [line for table in tables for line in table.sheet.below]:
        notes.append(f"Below the table the file says: {' '.join(footnotes)[:300]!r}")
    remarks = (*(("", note) for note in dict.fromkeys(notes)), *_doubts(records, yearly))
    return Counts(yearly.reset_index(drop=True), dated, named, remarks, origin, account)


def _each_row(table: Table) -> str:
    if table.one("log_date"):
        return "each an entry in a log"
    times = {"time": "date and time", "date": "date", "day": "day", "day_of_year": "day"}
    times |= {"week": "week", "start": "period", "month": "month", "year": "year"}
    time = [word for role, word in times.items() if table.text(role).any()][:1]
    parts = [role for role in ("dam", "sex", "part") if table.one(role)]
    return f"one for each {listed([*parts, *time]) or 'count'}"


def _spelt_alike(records: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The records with one spelling for each river and each dam: the first in the table."""
    for column, key in (("river", river_key), ("dam", dam_key)):
        first: dict[object, str] = {}
        spelt = {name: first.setdefault(key(name), name) for name in records[column].unique()}
        if column == "river":  # Two rivers of one name are told apart by the state in brackets.
            spelt |= {name: name for name in spelt if "(" in name}
        notes += [
            f"{name!r} was read as {same!r}."
            for name, same in spelt.items()
            if slug(name) != slug(same)
        ]
        records[column] = records[column].map(spelt)
    return records


def _at_one_dam(records: pd.DataFrame, dam: str | None) -> pd.DataFrame:
    if dam is None:
        return records
    names = [name for name in records["dam"].unique() if name]
    if not names:
        return records.assign(dam=dam)
    chosen = [name for name in names if dam_key(name) == dam_key(dam)]
    if not chosen:
        raise unknown("count at a dam named", dam, names)
    return records[records["dam"].isin(chosen)]


def _doubts(records: pd.DataFrame, yearly: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """What is missing or suspect at each dam, with the dam's river."""
    for (river, dam), listed_years in records.groupby(PLACE, sort=False)["year"]:
        here = yearly[(yearly["river"] == river) & (yearly["dam"] == dam)]
        place = place_name(river, dam)
        if blank := sorted(set(listed_years) - set(here["year"])):
            yield river, f"At {place} there is no count for {spans(blank)}."
        partial = here[here["partial"]]
        if len(partial) > _MOST_REASONS:
            yield river, f"At {place}, {spans(list(partial['year']))} were only partly counted."
        for row in partial.head(_MOST_REASONS).itertuples():
            yield river, f"At {place}, {row.year} was only partly counted ({row.note})."
        zeros = list(here.loc[(here["count"] == 0) & ~here["partial"], "year"])
        if zeros and here["count"].max() >= 1000:
            mend = "If nobody counted then, write NC instead."
            yield river, Note(f"At {place} the count is 0 in {spans(zeros)}.", remedy=mend)
