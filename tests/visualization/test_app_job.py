"""A manager's whole job in the app, from an upload to a report."""

import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from app_steps import (
    MARKUP,
    ROOT,
    SMALL,
    check_at_every_width,
    projected,
    run_study,
    wait_until_remembered,
)
from browser import (
    button,
    control,
    download,
    enter,
    go,
    upload,
)
from playwright.sync_api import expect


def workbook_of_dams():
    saved = io.BytesIO()
    pd.read_csv(ROOT / "examples" / "dams.csv", comment="#").to_excel(saved, index=False)
    return saved.getvalue()


def gauge_record():
    days = pd.date_range("2001", "2003", name="date")
    water_c = 12 - 11 * np.cos((days.day_of_year - 20) / 58) + np.sin(np.arange(len(days)) / 5)
    return pd.Series(water_c, days, name="water temp (C)").drop(days[9:40]).to_csv()


COUNTS = "Dam,Year,Count\n" + "".join(
    f"Tannery,{year},{count}\n"
    for year, count in enumerate([21000, 34000, 27000, 18000, 30000, 41000], 2015)
)
MEASURES = """\
Dam,Measure,Cost ($),Upstream passage,Downstream survival
Long Falls,Lift,3000000,95%,
Tannery,Screen,2000000,,100%
"""


def test_the_whole_job_from_upload_to_report(visit, cli, tmp_path, monkeypatch):
    page = visit(f"river?river=penobscot&upstream=0.5&{SMALL}")
    upload(page, "Upload a table of dams", "alder.xlsx", workbook_of_dams())
    enter(page, "River km at which Alder Brook leaves", 40)
    expect(button(page, "Use this river")).to_be_enabled()
    enter(page, "Habitat below the first dam", 120)
    expect(page.locator(".draft")).not_to_contain_text("Nothing spawns below")
    button(page, "Use this river").click()
    expect(page.locator(".context")).to_have_text("Alder · American shad")
    upload(page, "Upload a gauge record", "gauge.csv", gauge_record())
    expect(page.locator(".gauge")).to_contain_text("fitted to gauge.csv")
    check_at_every_width(page)

    go(page, "Project the run")
    projected(page, "80% at Tannery")
    slider = control(page, "Upstream passage")
    expect(page.locator(".aside-note small")).to_contain_text("The dams have their own rates")
    expect(slider).to_have_attribute("aria-valuetext", "0% to 80% (by dam)")

    go(page, "Fit to counts")
    upload(page, "Upload counts", "counts.csv", COUNTS)
    expect(page.locator(".as-read")).to_contain_text("At Tannery there are counts for 6 years")
    answers = [run_study(page, "Fit the model")]
    expect(page.locator(".context")).to_contain_text("fitted")
    expect(page.locator(".stale")).to_be_hidden()
    check_at_every_width(page)

    go(page, "Dams")
    enter(page, "Name these settings", "Today")
    button(page, "Keep as an option").click()
    cell = "Downstream survival of adults and juveniles at Long Falls"
    enter(page, cell, "0.6")
    expect(page.locator(".notice")).to_contain_text("could be 60% or 0.6%")
    expect(control(page, cell)).to_have_value("")
    enter(page, cell, "60")
    control(page, "Remove Sawmill").check()
    mean = projected(page, re.compile("60% at Long Falls.*Sawmill removed"))
    enter(page, "Name these settings", MARKUP)
    button(page, "Keep as an option").click()
    check_at_every_width(page)

    go(page, "Compare options")
    answers.append(run_study(page, "Compare them"))
    assert "(Today)" in answers[-1] and MARKUP in answers[-1]
    check_at_every_width(page)

    go(page, "Find a standard")
    control(page, "At").select_option(label="Tannery")
    control(page, "Share").fill("20")
    answers.append(run_study(page, "Find the standard"))
    assert "at Tannery" in answers[-1]
    check_at_every_width(page)

    go(page, "Plan for a budget")
    upload(page, "Upload measures", "measures.csv", MEASURES)
    enter(page, "Budget", "2M; 5M")
    answers.append(run_study(page, "Find the best plan"))
    assert "Tannery" in answers[-1]
    check_at_every_width(page)

    saved = download(page, "Save", tmp_path)
    go(page, "Report")
    button(page, "Clear all my work").click()
    expect(page.locator(".contents li")).to_have_count(1)
    upload(page, "Open", saved.name, saved.read_bytes())
    expect(page.locator(".contents li")).to_have_count(5)
    enter(page, "Prepared by", "The Alder Trust")
    expect(page).to_have_url(re.compile("/report$"))
    wait_until_remembered(page, "The Alder Trust")
    page.reload()
    expect(page.locator(".contents li")).to_have_count(5)
    expect(page.locator(".contents")).not_to_contain_text("earlier settings")
    check_at_every_width(page)
    with zipfile.ZipFile(download(page, "Download all the files", tmp_path)) as files:
        files.extractall(tmp_path)
    assert page.locator("img[src=x]").count() == 0

    monkeypatch.chdir(tmp_path)
    report = Path("report.html").read_text(encoding="utf-8")
    assert "The Alder Trust" in report and mean in report and MARKUP not in report
    lines = Path("commands.txt").read_text(encoding="utf-8").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if not line.startswith("#")]
    assert [each[0] for each in commands] == ["fit", "run", "compare", "standard", "plan", "report"]
    for command, shown in zip(commands[2:], answers[1:], strict=False):
        first = Path(command[-1]).with_name("results") / "summary.json"
        assert json.loads(first.read_text(encoding="utf-8"))["answer"] == shown
    for command in commands[1:-1]:  # A second fit would take as long as all the rest.
        assert cli(*command).code == 0
        again, first = (Path(command[-1]).with_name(name) for name in ("again", "results"))
        assert (again / "summary.json").read_bytes() == (first / "summary.json").read_bytes()
