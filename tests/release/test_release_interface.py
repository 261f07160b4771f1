"""A program written against a release keeps working. Anything may be added."""

import builtins
import importlib
import shlex

import mesa
import pytest
from release_cases import among_inputs, thumbnails
from release_interface import MODELS, arguments_of, find, graph_of, specimens
from release_pins import (
    RELEASES,
    close,
    each,
    is_where_it_was_pinned,
    lost,
    pinned,
    sketch,
    tables_in,
    working_folder,
)

import shad_abm

every_release = pytest.mark.parametrize("release", RELEASES)


@every_release
def test_names_are_still_public(release):
    for module, names in pinned(release, "interface")["names"].items():
        assert set(names) <= set(importlib.import_module(module).__all__)
        for name in names:
            assert find(f"{module}:{name}") is getattr(shad_abm, name, find(f"{module}:{name}"))


@every_release
def test_classes_keep_their_bases(release):
    for name, base in pinned(release, "interface")["bases"].items():
        assert issubclass(
            getattr(shad_abm, name), getattr(builtins, base, 0) or getattr(mesa, base)
        )


def _broken_calls(then, now):
    by_name = {name: (index, kind, rest) for index, (name, kind, *rest) in enumerate(now)}
    for index, (name, kind, *default) in enumerate(then):
        if kind.startswith("VAR_"):
            if kind not in [argument[1] for argument in now]:
                yield f"*{name} is gone"
        elif name not in by_name:
            yield f"{name} is gone"
        else:
            new_index, new_kind, new_default = by_name[name]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} is now {new_kind}"
            if kind != "KEYWORD_ONLY" and new_index != index:
                yield f"{name} has moved"
            if default and default != new_default:
                yield f"{name} had the default {default[0]}"
    for name, (_, kind, default) in by_name.items():
        if not (default or kind.startswith("VAR_") or name in [argument[0] for argument in then]):
            yield f"{name} is new, and required"


@every_release
def test_every_call_still_binds_with_the_same_defaults(release):
    broken = [
        f"{path}: {fault}"
        for path, then in pinned(release, "interface")["arguments"].items()
        for fault in _broken_calls(then, arguments_of(find(path)))
    ]
    assert not broken


@every_release
def test_objects_keep_their_attributes(release):
    objects, interface = specimens(release), pinned(release, "interface")
    gone = [
        f"{kind}.{name}"
        for kind, names in interface["attributes"].items()
        for name in names
        if not hasattr(objects[kind], name)
    ]
    assert not gone
    collected = objects["ShadModel"].datacollector.get_model_vars_dataframe()
    assert not list(lost(interface["collected"], collected.iloc[0].to_dict()))


@every_release
def test_the_river_file_gives_the_same_graph(release):
    with among_inputs(release):
        now = graph_of(shad_abm.load_river("river.toml"))
    then = pinned(release, "interface")["graph"]
    assert not list(lost(then, now, words=True))
    assert now["edges"].keys() == then["edges"].keys()


@every_release
def test_commands_take_their_flags(release, cli):
    # A command line is parsed before --help is obeyed, so an unknown flag is still refused.
    assert cli("run", "--help", "--no-such-flag").code == 2
    for command, flags in pinned(release, "interface")["flags"].items():
        # A flag is listed next to its opposite, and the two are refused together.
        for some in (flags[::2], flags[1::2]):
            outcome = cli(*command.split(), "--help", *(flag.replace("=", "=1") for flag in some))
            assert outcome.code == 0, f"{command}: {outcome.err}"


@pytest.mark.parametrize(("release", "model"), each("parameters"))
def test_parameters_keep_their_defaults_and_take_what_they_took(release, model, cli):
    declared = cli("parameters", *MODELS[model], "--json").json
    for name, (default, bounds, choices) in pinned(release, "parameters")[model].items():
        now = declared[name]
        assert set(pinned(release, "interface")["declaration"]) <= set(now)
        assert not list(lost(default, now["default"], words=True, at=name))
        if bounds and now["bounds"]:
            assert now["bounds"][0] <= bounds[0] <= bounds[1] <= now["bounds"][1], name
        if choices and now["choices"]:
            assert set(choices) <= set(now["choices"]), name


@pytest.mark.parametrize(("release", "name"), each("commands"))
def test_a_command_gives_what_it_gave(release, name, cli, tmp_path, monkeypatch):
    then = pinned(release, "commands")[name]
    monkeypatch.chdir(working_folder(release, then["line"], tmp_path / "inputs"))
    out = tmp_path / "out"
    saving = ["--out", out] * ("files" in then)
    with thumbnails():
        document = cli(*shlex.split(then["line"]), "--json", *saving).json
    # Salmon are rounded to whole fish at each step, so on a tie the last bit moves a whole fish.
    # The Penobscot's shares meet such ties, which Python 3.11 and 3.12 break them differently.
    rounds = then["line"].startswith("salmon") and "--watershed" not in then["line"]
    numbers = then["numbers"] and (is_where_it_was_pinned(release) or not rounds)
    assert not list(lost(then["json"], document, numbers))
    for row in document["rows"] if "restated" in then else ():
        assert set(then["restated"]) <= set(row)
    if not saving:
        return

    assert set(then["files"]) <= {path.name for path in out.iterdir()}
    tables = tables_in(out)
    for file, columns in then["columns"].items():
        assert set(columns) <= set(tables[file]), file
    for file, figures in then.get("sums", {}).items():
        now = sketch(tables[file], figures)[1:]
        moved = [c for c, new in zip(figures, now, strict=True) if not close(figures[c], new)]
        assert not moved, file
