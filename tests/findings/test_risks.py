"""No risk is lost on the way to a report, and the gravest are read first."""

import json
import re
import warnings

import pytest
from matplotlib.figure import Figure
from report_text import body_of, text_of

import shad_abm
from shad_abm.common.errors import warn
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import give
from shad_abm.experiment.design import prepare_space
from shad_abm.findings.assumed import assumptions
from shad_abm.findings.report import rivers
from shad_abm.findings.report.prose import Prose
from shad_abm.findings.report.results import read_result
from shad_abm.findings.story import Story
from shad_abm.questions import turbine
from shad_abm.questions.reproduce import question as reproduce
from shad_abm.river.river import template_path
from shad_abm.scenario.request import prepare

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")

SMALL = {"years": 12, "n_agents": 40, "replicates": 3, "seed": 2, "workers": 1}
TURBINE = {"runner": "propeller", "flow": 40, "best_flow": 40, "head": 9, "diameter": 3, "rpm": 120}
TURBINE |= {"efficiency": 0.9, "blades": 4}
WRONG = "If it is an area, every result is wrong."
OLD_SENTENCE = (
    "Column 'Habitat' names no unit, so it is read as the adult fish that the habitat can "
    "produce. If it is an area, every result is wrong: give --habitat-unit."
)
MEASURES = """Dam,Measure,Cost ($),Upstream passage
Baker Falls,Rack --stage 2,1000,100%
Cotton Mill,egg_survival `b`. To keep,1000,100%
"""


@pytest.fixture(autouse=True)
def thumbnails(monkeypatch):
    """Drawing takes longer than all the rest."""
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda _, *a, **k: save(Figure((0.1, 0.1)), *a, **k))


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    """Its table gave no unit of habitat."""
    table = tmp_path_factory.mktemp("river") / "dams.csv"
    table.write_text("Dam,River km,Habitat\nBaker Falls,10,30000\nCotton Mill,25,50000\n")
    return shad_abm.import_river(table, name="Mill River")


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def counts_in(folder):
    rows = "".join(f"{2019 + i},{n}\n" for i, n in enumerate([900, 1400, 1100, 1700, 1300, 1500]))
    return written(folder, "counts.csv", f"Year,Baker Falls\n{rows}")


@pytest.fixture(scope="module")
def fitted(river, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    fixed = {"productivity_multiplier": 1, "recruitment_autocorrelation": 0.3}
    small = {"n_agents": 40, "replicates": 2, "seed": 1, "workers": 1}
    return shad_abm.fit(river, counts=counts_in(folder), fix=fixed, out=folder / "out", **small)


def tagged_in(folder):
    rows = "".join(f"{n},2024-05-01 08:00,2024-05-0{2 + n % 4} 07:00\n" for n in range(12))
    return written(folder, "tags.csv", f"Fish,Approach,Passed\n{rows}")


ON_THE_RIVER = {
    "run": lambda r, _, out: shad_abm.run(r, species="alewife", warming=0.2, out=out, **SMALL),
    "compare": lambda r, _, out: shad_abm.compare(
        ["default", {"stocked_larvae": 1e5}], r, out=out, **SMALL
    ),
    "sweep": lambda r, _, out: shad_abm.sweep(
        r, upstream="0.2:1:0.2", hours=48, timing_rule="published", out=out, **SMALL
    ),
    "rank": lambda r, _, out: shad_abm.rank(r, upstream=0.5, out=out, **SMALL),
    "score": lambda r, home, out: shad_abm.score(
        r, counts=counts_in(home), first_year=2020, out=out, **SMALL
    ),
    "standard": lambda r, _, out: shad_abm.standard(r, target=0.5, out=out, **SMALL),
    "sensitivity": lambda r, _, out: shad_abm.sensitivity(
        r, method="morris", runs=100, years=12, n_agents=40, seed=1, workers=1, out=out
    ),
    "plan": lambda r, home, out: shad_abm.plan(
        r,
        measures=written(home, "m.csv", MEASURES),
        budget=2000,
        goal="habitat",
        upstream=0.5,
        out=out,
        **SMALL,
    ),
}
OTHERS = {
    "counts": lambda _, home, out: shad_abm.counts(counts_in(home), out=out),
    "tags": lambda _, home, out: shad_abm.tags(tagged_in(home), hours=48, standard=0.9, out=out),
    "turbine": lambda _, __, out: shad_abm.turbine(**TURBINE, length=2, out=out),
    "stocking": lambda _, __, out: shad_abm.stocking(out=out),
    "coast": lambda _, __, out: shad_abm.coast(species="alewife", replicates=2, out=out),
    "salmon": lambda _, __, out: shad_abm.salmon(with_shad=True, shad=_SHAD, replicates=2, out=out),
    "larvae": lambda _, __, out: shad_abm.larvae("saco", years=1, out=out),
    "reproduce": lambda _, __, out: shad_abm.reproduce(runs=400, seed=1, workers=1, out=out),
}
_SHAD = {"years": 12, "n_agents": 40, "replicates": 2}


def test_every_kind_of_result_is_tried():
    functions = {name: getattr(shad_abm, name) for name in shad_abm.__all__}
    assert {n for n, f in functions.items() if hasattr(f, "is_recorded")} == {
        "fit",
        *ON_THE_RIVER,
        *OTHERS,
    }


@pytest.mark.parametrize("kind", ["fit", *ON_THE_RIVER, *OTHERS])
def test_every_risk_is_in_the_body_of_the_report(kind, river, tmp_path, request, monkeypatch):
    few = {"n_agents": 20}
    monkeypatch.setattr(reproduce, "prepare_space", lambda *a: prepare_space(*a[:2], a[2] | few))
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        make = (ON_THE_RIVER | OTHERS).get(kind, lambda *_: request.getfixturevalue("fitted"))
        found = make(river, tmp_path, tmp_path / "out")
    result = read_result(found.folder)
    assert not result.stored.in_sentences
    order = [list(Gravity).index(note.gravity) for note in found.notes]
    assert order == sorted(order)
    assert found.summary["notes"] == found.notes
    assert {type(note) for note in found.summary["notes"]} <= {str}
    assert [n.to_json() for n in result.story.all_notes] == [
        note.to_json() for note in found.notes if note not in result.story.answer
    ]
    owed = [*found.notes, *(w.message.note for w in given if w.category is shad_abm.InputWarning)]
    if result.river:
        owed += assumptions(result.river, result.settings)
    assert any(note.risk for note in owed) or kind in ("counts", "tags", "stocking")

    for name in ("report.html", "report.docx"):
        body = body_of(shad_abm.report(found.folder, tmp_path / name))
        for note in owed:
            assert result.voice(note.fact) in body
            assert result.voice(note.risk) in body
        answer = body.index(result.voice(result.story.answer[0]))
        assert all(body.index(result.voice(note)) < answer for note in result.story.lead)
        assert kind in OTHERS or body.index(WRONG) < answer
        ours = body.replace("Rack --stage 2", "").replace("egg_survival `b`", "")
        ours = ours.replace("eventual_passage", "")  # The key under which a tag study is used.
        assert not re.findall(r"`|(?<![\w-])--\w+|\b[a-z]+_[a-z_]+\b|shad-abm|docs/", ours)
    if kind == "plan":
        assert "Rack --stage 2 at Baker Falls" in found.summary["answer"]
        assert "egg_survival `b`. To keep at Cotton Mill" in found.summary["answer"]
        assert found.summary["answer"] in body


def test_a_warning_that_nobody_saw_is_in_the_report(tmp_path, monkeypatch):
    made = turbine._findings

    def warning_twice(*arguments):
        warn(Note("The gauge is new.", "It may read high.", give("units", "us")))
        warn("The disk is slow.", lasting=False)
        findings = made(*arguments)
        warn(Note("The plans are old.", "The runner may have changed."))
        return findings

    monkeypatch.setattr(turbine, "_findings", warning_twice)
    shad_abm.turbine(**TURBINE, length=0.4, out=tmp_path / "out")
    body = body_of(shad_abm.report(tmp_path / "out"))
    assert "The gauge is new. It may read high." in body
    assert "Give units" not in body
    assert "The plans are old. The runner may have changed." in body
    assert "The disk is slow." not in body


def test_a_river_of_an_earlier_import_is_understood_and_stays_as_it_was(cli, tmp_path):
    text = template_path().read_text().replace("\nassumptions = [", "\nunused = [")
    text = re.sub(r"(?ms)^unused = \[.*?\]", "", text)
    path = written(tmp_path, "old.toml", f"assumptions = [{json.dumps(OLD_SENTENCE)}]\n{text}")
    assert list(shad_abm.load_river(path).document()["assumptions"]) == [OLD_SENTENCE]
    small = ["--years", 3, "--agents", 40, "--replicates", 2, "--workers", 1]
    said = " ".join(cli("run", path, *small, "--out", tmp_path / "out").out.split())
    assert said.index(WRONG) < said.index("again with --habitat-unit.") < said.index("Mean")
    body = body_of(shad_abm.report(tmp_path / "out"))
    assert body.index(WRONG) < body.index("The mean run")


def test_an_old_folder_loses_only_known_advice():
    named = "For $9, the best plan is Rack --stage 2 at A and egg_survival at B. To keep it, ask."
    old = Story(
        "",
        "",
        [named],
        notes=[
            "So egg_survival is low: give --years. See `shad-abm run`.",
            "Juvenile survival counts for most: try others with --set juvenile_survival=VALUE.",
            "The fit gave a warning. It has not converged.",
        ],
    )
    story = Prose(["egg_survival"], ["Rack --stage 2", "egg_survival"]).story(old)
    assert story.answer[0].parts == (named,)
    assert [note.fact for note in story.notes] == [
        old.notes[0],
        "Juvenile survival counts for most.",
    ]
    assert story.lead == old.notes[2:]


def test_notes_that_differ_in_a_name_are_not_taken_for_one():
    document = shad_abm.load_river("hudson").document()
    locks = [b for b in document["barriers"] if re.fullmatch(r"c\d", b["id"])]
    for lock in locks:
        lock["kind"] = "natural"
    shut = {"upstream": {lock["id"]: 0.5 for lock in locks}}
    notes = " ".join(shad_abm.compare([{}, shut], document, **SMALL).notes)
    assert len(locks) > 3
    assert all(f"{lock['name']} is set by name to pass 50%" in notes for lock in locks)


@pytest.mark.parametrize(
    ("scenarios", "shares", "says_today"),
    [
        (["today"], {"bypass": 0}, True),
        (["no-dams"], {"bypass": 1}, False),
        (["today", "no-dams"], {}, True),
    ],
)
def test_the_river_is_shown_as_it_was_run(scenarios, shares, says_today, tmp_path, monkeypatch):
    drawn, picture = [], rivers._picture
    monkeypatch.setattr(rivers, "_picture", lambda r, s: drawn.append(s) or picture(r, s))
    for name in scenarios:
        shad_abm.run("merrimack", scenario=name, upstream=0.8, out=tmp_path / name, **SMALL)
    body = body_of(shad_abm.report([tmp_path / name for name in scenarios], tmp_path / "r.html"))
    assert drawn[-1] == shares
    assert set(re.findall("file's scenario “(.+)”", text_of(tmp_path / "r.html"))) <= set(scenarios)
    assert ("holds the medians of a fit" in body) == says_today
    assert ("all fish go up by the bypass" in body) == (scenarios != ["today"])
    assert ("Adults, as it was run" in body) == (scenarios == ["today"])


def test_unreached_habitat_is_shown_with_its_own_multiplier():
    river = prepare("merrimack").river
    given = {"habitat_multiplier": 0.5, "unreached_habitat_multiplier": 2}
    settings = prepare(river, None, given | {"unreached_units": list(river.units)[-1:]}).settings
    usual = rivers.potentials(river, settings)
    shown, _ = rivers._habitat_as_run(rivers.Uses(river, {"shad": [settings]}), "shad", usual)
    assert usual[-1] > 0
    assert list(shown) == [*(0.5 * usual[:-1]), 2 * usual[-1]]


def test_the_appendix_gives_the_true_source_of_what_comes_from_a_fit(fitted, tmp_path):
    changes = [{"year": 2032, "upstream_mortality": 0.1}]
    least = shad_abm.standard(
        fit=fitted,
        fit_draw=1,
        target="50% of undammed",
        changes=changes,
        out=tmp_path / "least",
        **SMALL,
    )
    path = shad_abm.report([fitted.folder, tmp_path / "least"], tmp_path / "all.html")
    appendix = text_of(path).partition("Appendix A.")[2].partition("Appendix B.")[0]
    assert re.search(r"first_year: .*\n2019\nThe first year that was observed\n", appendix)
    assert re.search(r"first_year: .*\n2025\nThe fit\n", appendix)
    rounded = float(f"{least.summary['target']:.3g}")
    assert f"\nAbout {rounded:,.0f}\nThe study: 50% of the undammed" in appendix
    assert "[year 2032: upstream_mortality = 0.1]" in appendix
    assert not re.findall(r"\n[^\n]*\d\.\d{6,}[^\n]*\nThe (?:fit|study)", appendix)
