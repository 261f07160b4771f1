"""The app's saved file goes to other people, so it holds no path of this computer."""

import tempfile

import pytest
from stored_work import COUNTS, INPUTS, quickly  # noqa: F401

import shad_abm
from shad_abm.visualization.app.pages.river import _with_gauge
from shad_abm.visualization.app.state import importing, saving
from shad_abm.visualization.app.state.answers import encoded
from shad_abm.visualization.app.state.asking import answer, of_options, of_work
from shad_abm.visualization.app.state.work import Upload, Work


def upload(name, text=None):
    return Upload(name, encoded(text.encode() if text else (INPUTS / name).read_bytes()))


# An answer leaves its unpacked folder to the garbage collector.
@pytest.mark.filterwarnings("ignore:Implicitly cleaning up:ResourceWarning")
def test_saved_work_holds_no_path_of_a_temporary_file(tmp_path, monkeypatch):
    (scratch := tmp_path / "telltale").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    work = importing.moved_to(Work(), importing.river_file(upload("river.toml"))[0])
    work = _with_gauge(
        upload("gauge.csv"), {}, work.set({"years": 10, "n_agents": 100, "replicates": 2})
    )
    fitting = of_work("fit", work, dam="lower_dam").given("counts", upload("c.csv", COUNTS))
    work = work.answered("fit", answer(fitting))
    work = work.keeping("Today").set({"bycatch": 0.1}).keeping("Fished")
    work = work.answered("compare", answer(of_options(work)))

    saved = saving.as_file(work)
    inside = [data for each in work.answers.values() for data in each.files().values()]
    assert len(work.answers) == 2
    assert not [data[:80] for data in (saved, *inside) if b"telltale" in data]
    assert "telltale" not in importing.draft_of(upload("dams.csv"), {}).text
    assert shad_abm.repeat(work.answers["compare"].results, workers=1).summary["identical"]
