"""Only the terminal knows its flags, and every setting that a message names is a real one."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import typer

import shad_abm
from shad_abm.cli import _app
from shad_abm.cli.voice import Terminal
from shad_abm.common.phrases import Setting
from shad_abm.scenario.reference import COMPANIONS, declarations
from shad_abm.visualization.app.state.voice import BOXES

ROOT = Path(__file__).parents[2]
PROGRAM = typer.main.get_command(_app)
FLAG = re.compile(r"(?<![\w<!-])--([a-z]{2}|\{)")
# One writes out command lines. Two recognise what earlier releases stored.
KNOW_FLAGS = ("common/typed.py", "findings/report/prose.py", "river/old_assumptions.py")
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for folder in ("shad_abm", "visualization")
    for path in (ROOT / folder).rglob("*.py")
}


def calls_of(*names):
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in names and node.args:
                yield path, node


def first_words(*names):
    """The first argument of each such call, as far as it is written out."""
    for path, node in calls_of(*names):
        first = node.args[0].values[0] if isinstance(node.args[0], ast.JoinedStr) else node.args[0]
        if isinstance(first, ast.Constant):
            yield path, first.value


def commands(command=PROGRAM, words=()):
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


@pytest.fixture(autouse=True)
def built_once(monkeypatch):
    monkeypatch.setattr(typer.main, "get_command", lambda _: PROGRAM)


def real_names():
    functions = filter(inspect.isfunction, (getattr(shad_abm, name) for name in shad_abm.__all__))
    arguments = {name for each in functions for name in inspect.signature(each).parameters}
    return arguments | {n for model in (None, *COMPANIONS) for n in declarations(model)} | {"port"}


def test_nothing_outside_the_terminal_names_a_flag():
    found = [
        f"{path}:{node.lineno}"
        for path, tree in SOURCES.items()
        if "/cli/" not in path and not path.endswith(KNOW_FLAGS)
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant | ast.JoinedStr) and FLAG.search(ast.unparse(node))
    ]
    for pattern in ("rivers/*.toml", "species/*.toml", "shad_abm/**/*.toml"):
        for path in ROOT.glob(pattern):
            lines = path.read_text(encoding="utf-8").splitlines()
            found += [path.name for line in lines if FLAG.search(line.partition("#")[0])]
    assert not found


def test_every_warning_can_reach_a_result():
    assert {path for path, _ in calls_of("warnings.warn")} == {"shad_abm/common/errors.py"}


def test_each_setting_and_command_that_is_named_is_real():
    named = list(first_words("Setting", "give", "Mention"))
    for path, template in first_words("naming"):
        named += [(path, name) for name in re.findall(r"\{(\w+)\}", template)]
    real = real_names()
    assert len(named) > 50
    assert not [(path, name) for path, name in named if name.partition(".")[0] not in real]
    assert set(BOXES) <= real
    known = {" ".join(words) for words, _ in commands()}
    assert {name for _, name in first_words("Command")} <= known


def test_each_argument_of_a_function_is_named_by_a_flag_that_its_command_has():
    only_in_python = {"progress", "spawner_class", "keep_tables", "parameters", "replicates"}
    functions = {"rivers import": "import_river", "gauge": "read_gauge"}
    tried = 0
    for words, command in commands():
        name = functions.get(" ".join(words), " ".join(words))
        if not inspect.isfunction(function := getattr(shad_abm, name, None)):
            continue
        own = [flag for each in command.params for flag in each.opts]
        voice = Terminal(_app, words)
        arguments = list(inspect.signature(function).parameters)
        takes_one_bare = any(not flag.startswith("-") for flag in own)
        for argument in set(arguments[takes_one_bare:]) - only_in_python:
            said = voice.setting(Setting(argument, "x"))
            assert said.split()[0] in own, (words, argument, said)
            tried += 1
    assert tried > 100


@pytest.mark.parametrize(
    ("command", "setting", "said"),
    [
        ("run", Setting("n_agents", "500"), "--agents 500"),
        ("run", Setting("upstream.milford", "90%"), "--upstream milford=90%"),
        ("run", Setting("latent_mortality.milford", "0.1"), "--set latent_mortality.milford=0.1"),
        ("run", Setting("shutdown_dates", "15 Jun"), "--set 'shutdown_dates=15 Jun'"),
        ("run", Setting("egg_survival"), "egg_survival"),
        ("run", Setting("width_m"), "--width"),
        ("run", Setting("river", "saco"), "saco"),
        ("compare", Setting("river", "saco"), "--river saco"),
        ("stocking", Setting("years", "200"), "--set years=200"),
        ("fit", Setting("reading.sheet", "NAME"), "--counts-option sheet=NAME"),
        ("sweep", Setting("paired", False), "--unpaired"),
        ("rivers import", Setting("temperature", "FILE"), "--temperature FILE"),
    ],
)
def test_a_setting_is_named_as_the_command_takes_it(command, setting, said):
    assert Terminal(_app, command.split()).setting(setting) == said
