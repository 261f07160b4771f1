"""What studies going up and going down say alike: the verdict, and the dam as measured."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import slug
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, listed
from shad_abm.findings.findings import Shown
from shad_abm.tagging.estimates import Estimate
from shad_abm.tagging.evaluation import Evaluated
from shad_abm.tagging.verdict import LIMITS, MET, NOT_MET, UNDECIDED, Judged, Rule

VERDICTS = {MET: "met", NOT_MET: "not met", UNDECIDED: "undecided"}
_SETTINGS = {
    "upstream": "Share that passes in time",
    "hours": "Time allowed, in hours",
    "eventual_passage": "Share that ever passes",
    "fallback": "Share of ascents that falls back",
    "fallback_retry": "Share of those that tries again",
    "downstream": "Survival going down",
}


class Asked(NamedTuple):
    dam: str | None
    rule: Rule | None
    confidence: float
    average_years: int | None
    net_of_fallback: bool
    hours_given: bool

    @property
    def the_dam(self) -> str:
        """An id, such as long_falls, reads as a name."""
        is_id = self.dam and self.dam == slug(self.dam)
        return str(self.dam).replace("_", " ").title() if is_id else self.dam or "the dam"

    def share(self, value: float) -> str:
        """A percentage that is never rounded onto the standard, or onto all or none."""
        marks = [0, 1, *([self.rule.standard] if self.rule else [])]
        for decimals in range(1, 6):
            text = f"{value:.{decimals}%}"
            if all(abs(value - m) < 1e-9 or text != f"{m:.{decimals}%}" for m in marks):
                break
        return text

    def with_limits(self, estimate: Estimate) -> str:
        lower, upper = map(self.share, estimate[2:])
        return f"{self.share(estimate.share)} (limits {lower} and {upper})"

    def cells(self, estimate: Estimate | None) -> list[str]:
        if estimate is None:
            return ["-"] * len(ESTIMATE_HEADINGS)
        return [self.share(estimate.share), f"{estimate.se:.1%}", *map(self.share, estimate[2:])]

    @property
    def about_limits(self) -> Note:
        sure = exactly(self.confidence)
        return Note(
            f"Each limit is a one-sided {sure} confidence limit, so the two together are a "
            f"{exactly(2 * self.confidence - 1)} interval. They allow for the number of fish, and "
            "not for differences between years, or between tagged fish and others."
        )


ESTIMATE_HEADINGS = ("Estimate", "Standard error", "Lower limit", "Upper limit")


def exactly(share: float) -> str:
    return f"{100 * share:.6g}%"


def as_json(estimate: Estimate | None, name: str = "share") -> dict[str, float | None]:
    values = (None,) * 4 if estimate is None else map(float, estimate)
    return dict(zip((name, *Estimate._fields[1:]), values, strict=True))


def years_in(fish: pd.DataFrame) -> list[int]:
    return sorted(map(int, fish["year"].dropna().unique()))


def years_to_average(by_year: Mapping[Any, Any], asked: Asked) -> list[Any]:
    if not by_year:
        raise InputError(
            "the study gives no years, so none can be averaged.",
            remedy="Add a column headed year.",
        )
    return sorted(by_year)[-int(asked.average_years or 0) :]


def about_years(
    years: Sequence[int],
    each_year: Mapping[Any, Estimate | None],
    judged: Judged | None,
    asked: Asked,
) -> list[Note]:
    """`years` were judged, of all those in `each_year`."""
    if left := [f"{year:.0f}" for year in each_year if year not in years]:
        return [Note(f"The fish of {listed(left)} are not among the years that were averaged.")]
    if len(years) < 2 or asked.average_years:
        return []
    apart = [
        f"By itself, {year:.0f} gives no estimate, for want of fish or of a control."
        for year, estimate in each_year.items()
        if estimate is None
    ]
    if judged and asked.rule and judged.verdict != UNDECIDED:
        verdicts = {y: asked.rule.judge([e]).verdict for y, e in each_year.items() if e}
        apart += [
            f"By the fish of {year:.0f} alone, the standard is {VERDICTS[verdict]}."
            for year, verdict in verdicts.items()
            if verdict not in (judged.verdict, UNDECIDED)
        ]
    return [
        Note(
            " ".join([f"The fish of {listed(map(str, years))} were taken together.", *apart]),
            "If the dam changed in that time, the result describes it in no one year.",
            Phrase(
                "Judge one year with {}, or the mean of several with {}.",
                Setting("year", str(years[-1])),
                Setting("average_years", str(len(years))),
            ),
            Gravity.GRAVE if apart else Gravity.CAUTION,
        )
    ]


def study_of(found: Evaluated, fish: int, years: Sequence[int], did: str) -> str:
    """As in "the 34 tagged Chinook that approached in 2018"."""
    when = f" in {listed(map(str, years))}" if years else ""
    return f"the {fish:,} tagged {found.studies[0].species or 'fish'} that {did}{when}"


def verdict_on(judged: Judged, asked: Asked, standard: str, estimate: str) -> list[str]:
    """A sentence that can be quoted alone, and then what the point estimate would say.

    Args:
        standard, estimate: Each in words, as "75% passage within 48 hours".
    """
    rule, found = asked.rule, judged.estimate
    assert rule is not None
    what = f"the standard of {standard}"
    lead = {
        MET: f"The study shows that {asked.the_dam} met {what}",
        NOT_MET: f"The study shows that {asked.the_dam} did not meet {what}",
        UNDECIDED: f"The study leaves it undecided whether {asked.the_dam} met {what}",
    }[judged.verdict]
    lower, upper = map(asked.share, found[2:])
    limit = f"one-sided {exactly(rule.confidence)} confidence limit"
    if judged.too_few_years:
        why = f"but the rule takes the mean of {counted(rule.years or 1, 'year')}"
    elif judged.imprecise:
        whose = "a year's" if (rule.years or 1) > 1 else "its"
        why = f"but {whose} standard error is above the {exactly(rule.max_se or 0)} that is allowed"
    elif rule.by != LIMITS:
        lead = lead.replace("The study shows that", "By the point estimate,")
        why = f"with {limit}s of {lower} and {upper}"
    else:
        why = {
            MET: f"and the lower {limit}, {lower}, reaches the standard",
            NOT_MET: f"and the upper {limit}, {upper}, is below the standard",
            UNDECIDED: f"and the {limit}s, {lower} and {upper}, lie on either side of the standard",
        }[judged.verdict]
    said = [f"{lead}: {estimate}, {why}."]
    if judged.verdict == UNDECIDED:
        said.append(f"By the point estimate alone, the standard is {VERDICTS[judged.of_estimate]}.")
    return said


def verdict_json(judged: Judged | None) -> dict[str, Any]:
    return {
        "verdict": judged and judged.verdict,
        "verdict_of_estimate": judged and judged.of_estimate,
    }


def common_json(found: Evaluated, asked: Asked, years: Sequence[int]) -> dict[str, Any]:
    rule = asked.rule
    return {
        "dam": asked.dam,
        "species": found.studies[0].species,
        "years": list(years),
        "standard": rule and rule.standard,
        "confidence": asked.confidence,
        "rule": rule and rule.by,
        "max_se": rule and rule.max_se,
        "average_years": asked.average_years,
        "columns": {h: role for study in found.studies for h, role in study.columns.items()},
        "stations": {s: r or "ignore" for study in found.studies for s, r in study.roles.items()},
    }


def as_measured(values: Mapping[str, float], asked: Asked, caption: str) -> Shown:
    place = slug(asked.dam) if asked.dam else "DAM"
    rows = [[_SETTINGS[name], f"{name}.{place}", f"{value:g}"] for name, value in values.items()]
    caption = f"The settings that state {asked.the_dam} as measured. {caption}"
    return Shown(caption, ["Meaning", "Setting", "Value"], rows, 2)
