"""The package's messages for someone who has a form in front of them, and no command line."""

import re
from functools import cache

from shad_abm.parameters.declare import label_of
from shad_abm.scenario.reference import COMPANIONS, declarations
from shad_abm.scenario.settings import Settings

# What the app's fields are called, where that is not the flag's own words.
_FIELDS = {
    "entry-km": "River km at which fish enter",
    "normals": "River whose water temperatures to borrow",
    "habitat-below": "Habitat below the first dam",
    "habitat-unit": "Unit of habitat",
    "cumulative": "A dam's habitat is all that lies above it",
    "km-from-fork": "Km on a tributary count from its own mouth",
    "main-stem": "Channel that reaches the sea",
    "fork": "River km at which it leaves",
    "leaves": "Channel that it leaves",
    "width": "Mean width of the river",
    "sheet": "Worksheet",
    "measures-sheet": "Worksheet",
    "upstream": "Upstream passage",
    "downstream": "Downstream survival",
    "juvenile-downstream": "Downstream survival of juveniles",
    "leave-out": "Years to leave out",
    "hindcast": "Test it on past years",
}
_FLAG = r"(?<![\w-])--([a-z][a-z-]*)"
_REWORDED = [
    (r"\s*[^.]*`shad-abm [^`]*`[^.]*\.(?=\s|$)", ""),  # a sentence that sends one to a command
    (r"; first_km changes that| For a record, give --discharge FILE\.", ""),  # It has neither.
    (r" \(on the command line[^()]*\)", ""),
    (rf" \({_FLAG}[^()]*\)| \([a-z]+(_[a-z]+)+ in the river file\)", ""),
    (r"--cumulative or --not-cumulative|--not-cumulative", "--cumulative"),
    (r"(run with|[Gg]ive) --temperature FILE", "upload a gauge record"),
    (r"unless a run sets --[a-z-]+", "unless you set it on the page Dams"),
    (r"\brun with (?=--)", "give "),
    (r"\b([a-z]+(?:_[a-z]+)+) = ", r"\1 "),
    (r"\bkm2\b", "km²"),
]
# Not part of a file's name, nor in the quotes that messages put around a user's own words.
_NAME_IN_CODE = re.compile(r"(?<![\w'/-])`?([a-z]+(?:_[a-z0-9]+)+)`?(?![\w'-]|\.\w)")


def plainly(text: str) -> str:
    """With flags and parameters under the names that the page gives them."""
    for pattern, words in _REWORDED:
        text = re.sub(pattern, words, text).strip() or text
    text = re.sub(rf"{_FLAG}(?: [A-Z]+(?:=[A-Z]+)?\b)?", _field, text)
    text = _NAME_IN_CODE.sub(lambda name: _parameters().get(name[1], name[0]), text)
    return re.sub(r"`([^`]*)`", r"“\1”", text)


def _field(flag: re.Match[str]) -> str:
    return f"“{_FIELDS.get(flag[1], flag[1].replace('-', ' ').capitalize())}”"


@cache
def _parameters() -> dict[str, str]:
    others = [name for model in COMPANIONS for name in declarations(model)] + ["leave_out"]
    own = {name: label_of(Settings, name) for name in Settings.model_fields}
    return {name: name.replace("_", " ") for name in others} | own
