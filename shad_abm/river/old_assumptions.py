"""The sentences that releases 0.1.0 and 0.2.0 wrote into river files, as assumptions.

They were worded for a terminal. Each is known here whole, so no name of a user's can be taken for
part of one. The file itself is left as it is.
"""

import re
from typing import Any

from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.river.assumptions import Assumption


def _again(name: str, value: bool | None = None) -> Phrase:
    return Phrase("To change that, import the table again with {}.", Setting(name, value))


_FLAG = r" \(--[a-z-]+\)"
_OWN_RECORD = Phrase("To use your own, run with {}.", Setting("temperature", "FILE"))
_NO_RATES = "The table gives no .+, so .+ there"

# A sentence, and its fields. `\1` and so on in a fact or a risk stand for the sentence's groups.
_KNOWN: dict[str, dict[str, Any]] = {
    r"(Column .+ names no unit, so it is read as the adult fish .+ produce\.) If it is an area.+": {
        "risk": "If it is an area, every result is wrong.",
        "remedy": _again("habitat_unit"),
        "gravity": Gravity.GRAVE,
    },
    r"(Column .+ names no unit, so it is read as km from .+\.) If it is in miles, .+": {
        "risk": "If it is in miles, every distance is too short.",
        "remedy": 'Add "(miles)" to its heading, and import the table again.',
    },
    rf"(Column .+ is a length of river\. .+ m wide){_FLAG}, which overstates .+": {
        "risk": "That overstates it if the length counts small streams.",
        "remedy": _again("width_m"),
    },
    r"(A dam's habitat reaches only to the next dams\.) If it is all that .+": {
        "risk": "If it is all that lies above the dam, habitat is counted more than once.",
        "remedy": _again("cumulative", True),
    },
    r"(A dam's habitat reaches only to the next dams\. The figures fall .+ would\.) If it .+": {
        "risk": "If it is all that lies above the dam, habitat is counted more than once.",
        "remedy": _again("cumulative", True),
        "gravity": Gravity.GRAVE,
    },
    r"(Nothing spawns below the first dam\.) (If shad do, .+ cost) \(--habitat-below\)\.": {
        "risk": r"\2.",
        "remedy": _again("habitat_below"),
    },
    r"(.+ may describe passage, but went unused), so every fish passes every dam\. To use .+": {
        "risk": "Every fish passes every dam for which a run gives no rate.",
        "remedy": _again("columns.upstream"),
    },
    rf"({_NO_RATES}) unless a run sets --[a-z-]+\.( A dam with no fishway needs a 0\.)?": {
        "fact": r"\1 unless a run sets another rate.",
        "risk": "The run is overstated wherever that is not so.",
    },
    r"(Column .+ holds only 0 and 1, .+ all passing\.) If they are codes .+": {
        "risk": "If they are codes for classes, the passage at each dam is wrong.",
        "remedy": "Replace each with a share, and import the table again.",
    },
    rf"(The table has no positions\. .+ next one down){_FLAG}, so how far .+": {
        "risk": "How far fish swim, and when they arrive, is made up.",
        "remedy": _again("km_apart"),
    },
    r"(.+ leaves .+ at km .+\.) (That puts the fork .+ must pass) \(--fork .+, --leaves\)\.": {
        "risk": r"\2.",
        "remedy": _again("forks"),
    },
    rf"(The river forks above .+ barrier above it){_FLAG}(, which does not .+)": {"fact": r"\1\2"},
    r'(.+ of the fish at its fork turn into .+ to habitat) \(--share ".+=SHARE"\)\.': {
        "remedy": _again("shares"),
        "unless": ["upstream_share"],
    },
    rf"(Water temperatures are borrowed from the .+){_FLAG}\.(.*) To use your own, run .+": {
        "risk": r"\2",
        "remedy": _OWN_RECORD,
        "unless": ["temperature"],
    },
    r"(Fish enter at km 0) \(--entry-km\)\.": {"remedy": _again("entry_km")},
    r"(The latitude is the .+ north) \(--latitude\)\.": {"remedy": _again("latitude_deg")},
    r"(.+ is the main stem, as it has .+) \(--main-stem\)\.": {"remedy": _again("main_stem")},
    r"(Km on a tributary count .+) \(--km-from-fork\)\.": {"remedy": _again("km_from_fork", True)},
    r"(In column .+ of the fish passing) \(--passage-word\)\.": {"remedy": _again("passage_words")},
    r"(Column .+ is read as each row's .+) \(--habitat-side\)\.": {
        "remedy": _again("habitat_side")
    },
    r"(.+, where fish enter, is a dam\.) (If its row is the river below .+)": {"remedy": r"\2"},
    r"(Habitat is in .+ adults) \(fish_per_habitat_unit in the river file\)\.": {
        "unless": ["adults_per_acre"]
    },
    r"(An? (?:hectare|acre) of habitat produces .+)": {"unless": ["adults_per_acre"]},
    r"(A passage rate is the share that passes in the whole season) \(timing rule `once`\)(.+)": {
        "fact": r"\1 (timing rule “once”)\2",
        "unless": ["timing_rule"],
    },
    r"((?:Life|The shad's life) history is .+ room) \(capacity `spill`\)\. A run .+": {
        "remedy": Phrase(
            "For a run that starts before March, give {}.", Setting("arrival_first_day")
        ),
        "unless": ["species"],
    },
    r"(Life history is the Penobscot's, .+)": {"unless": ["species"]},
    r"(Eggs that a full unit cannot keep drift down .+ room) \(capacity `spill`\)\.": {
        "unless": ["capacity"]
    },
    r"((?:Water t|T)emperatures are (?:borrowed from )?the .+)": {"unless": ["temperature"]},
    r"(Herring migrate for weeks, .+) `published` (.+ in the end\.) For an efficiency .+": {
        "fact": r"\1 “published” \2",
        "remedy": Phrase(
            "For an efficiency from a field study, give {}.", Setting("timing_rule", "once")
        ),
        "unless": ["timing_rule"],
    },
    r"(At Pawtucket all fish take the bypass), up and down, unless .+": {
        "fact": r"\1, and go down it unless another share is set.",
        "risk": "Values that are set for its main route then have no effect.",
        "unless": ["upstream_share.bypass"],
    },
    r"(At Turners Falls all fish go up by the spillway ladder) unless \S+ is set(.+)": {
        "fact": r"\1 unless Cabot is given a share\2",
        "unless": ["upstream_share.cabot"],
    },
    r"(No fish turns into the Mohawk) unless \S+ is set(.+)": {
        "fact": r"\1 unless it is given a share\2",
        "unless": ["upstream_share.mohawk"],
    },
    r"(Scenario today holds the medians of a fit, .+)": {
        "scenario": "today",
        "gravity": Gravity.CAUTION,
    },
}
_LONGEST = 5000  # No release wrote a longer one, and these patterns are slow on very long text.


def understood(said: str) -> Assumption:
    """Any other sentence is a remark, in its own words."""
    if isinstance(said, Note):
        return Assumption(**vars(said))
    for pattern, fields in _KNOWN.items() if len(said) < _LONGEST else ():
        if found := re.fullmatch(pattern, said):
            whole: dict[str, Any] = {"fact": r"\1" if found[1].endswith(".") else r"\1.", **fields}
            expanded = {k: found.expand(v).strip() for k, v in whole.items() if type(v) is str}
            whole |= expanded
            return Assumption(**whole)
    return Assumption(said)
