"""Fail unless each library is installed at its lower bound, which would otherwise go untried."""

import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
untried = [
    f"{needed.name}>={bound.version}, but the lowest that installs is {version(needed.name)}"
    for lines in (project["dependencies"], *extras)
    for needed in map(Requirement, lines)
    for bound in needed.specifier
    if bound.operator == ">=" and Version(version(needed.name)) != Version(bound.version)
]
if untried:
    sys.exit("\n".join(["Raise these bounds in pyproject.toml:", *untried]))
