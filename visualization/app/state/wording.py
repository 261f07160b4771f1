"""The package's messages for someone who has a form in front of them, and no command line."""

import re

# What the app's fields are called, where that is not the flag's own words.
_FIELDS = {
    "entry-km": "Fish enter at",
    "normals": "Borrow temperatures from",
    "habitat-below": "Habitat below the first dam",
    "cumulative": "A dam's habitat is",
    "not-cumulative": "A dam's habitat is",
    "km-from-fork": "Tributaries are measured from their own mouths",
    "fork": "Tributaries leave at",
    "leaves": "Tributaries leave from",
    "share": "Shares that turn in",
    "sheet": "Worksheet",
    "temperature": "Gauge file",
    "dam": "Dam",
}
_FLAG = r"(?<![\w-])--([a-z][a-z-]*)"
_POINTS_TO_A_COMMAND = re.compile(r"[^.]*`shad-abm [^`]*`[^.]*\.(?=\s|$)")


def plainly(text: str) -> str:
    """With each flag as the name of its field, and no sentence that sends one to a command."""
    text = _POINTS_TO_A_COMMAND.sub("", text).strip() or text
    text = text.replace("--cumulative or --not-cumulative", "--cumulative")
    text = re.sub(rf" \({_FLAG}[^()]*\)", "", text)
    text = re.sub(rf"(?:run with )?{_FLAG}(?: [A-Z]+(?:=[A-Z]+)?\b)?", _field, text)
    text = re.sub(r"`([^`]*)`", r"“\1”", text)
    return text


def _field(flag: re.Match[str]) -> str:
    name = _FIELDS.get(flag[1], flag[1].replace("-", " ").capitalize())
    return f"{'give ' * flag[0].startswith('run with')}“{name}”"
