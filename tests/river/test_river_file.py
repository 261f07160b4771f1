"""River files: what is refused and how, and the commands that make and check them."""

import subprocess
import sys

import pytest
from tiny import assert_accounted_for, finished, straight

from shad_abm import InputError, InputWarning, load_river
from shad_abm.river.river import template_path

TEMPLATE = template_path().read_text(encoding="utf-8")
BROOK = 'leaves = "main"\n'
SHARE = "upstream_share = 0.2 "


def creek(first_km, share):
    return (
        f'[[channels]]\nname = "Creek"\nleaves = "main"\nfirst_km = {first_km}\nlast_km = 130\n'
        f"upstream_share = {share}\n"
    )


# The text to replace (or "" to append), its replacement, the place and the mend.
BROKEN = {
    "dam off its channel": ("\nkm = 55", "\nkm = 95", "barrier 'Mill Dam'", "Correct its km"),
    "dam on no channel": ('"Mill Brook" ', '"Mil Brook" ', "'Mill Dam'", "Did you mean"),
    "two on one reach": ("\nkm = 75", "\nkm = 30", "barrier 'Upper Dam'", "Move one"),
    "dam at the mouth": ("\nkm = 30", "\nkm = 0", "barrier 'Lower Dam'", "Start the main stem"),
    "dam inside a unit": ("first_km = 75", "first_km = 76", "'Upper Dam'", "Start a unit at km 75"),
    "loop": (
        BROOK,
        f'{BROOK}rejoins = "main"\nrejoins_km = 40\ndownstream_share = 0.1\n',
        "channels 'main', 'mill_brook' form a loop",
        "must rejoin upstream",
    ),
    "leaves itself": (BROOK, 'leaves = "Mill Brook"\nleaves_km = 60\n', "loop", "must not leave"),
    "joins nothing": (BROOK, "", "channel 'Mill Brook' joins nothing", "Give it `leaves`"),
    "fork off its parent": ("", creek(125, 0.1), "channel 'Creek'", "Correct first_km"),
    "shares above one": ("", creek(51, 0.9), "at km 50 of 'main'", "Lower it"),
    "shares below one": ("", creek(121, 0.9), "at km 120 of 'main'", "sum to one"),
    "no share": (SHARE, "", "channel 'Mill Brook'", "so it needs upstream_share"),
    "share in percent": (SHARE, "upstream_share = 20", "('Mill Brook')", "Write 0.2 or 20%"),
    "negative habitat": ("habitat = 400", "habitat = -4", "('above_lower_dam')", "from 0 to"),
    "habitat unit": ('"hectares"', '"miles"', "habitat_unit", "Choose from: fish, hectares"),
    "newer format": ("format_version = 1", "format_version = 2", "format_version 2", "Upgrade"),
    "two of one name": ('"Upper Dam"', '"LOWER-DAM"', "'lower_dam'", "its own name"),
    "no name": ('"My river"', '" "', "name: is empty", "Fill it in"),
    "misspelt key": ("latitude_deg", "latitud_deg", "'latitud_deg'", "Did you mean"),
    "Fahrenheit": ("24.0, 24.0", "75.0, 75.0", "normal_c", "from 0 to 40"),
    "not TOML": ("habitat = 400", "habitat = 1,400", "'habitat = 1,400'", "like 1234.5"),
    "too long": ("last_km = 120", "last_km = 19_990", "limit is 20,000", "distances are in km"),
    "bad default": ("mill_dam = 0.3", "mil_dam = 0.3", "defaults: upstream", "Did you mean"),
    "bad scenario": ("upper_dam = 0.9", "upper_dam = 9", "scenario 'new-fishway'", "Write 0.09"),
    "one scenario twice": ("", "[scenarios.No_Dams]", "'No_Dams'", "Change one"),
    "scenario's shares": (
        "",
        creek(51, 0.5) + "[scenarios.z]\nupstream_share = { creek = 0.9 }",
        "scenario 'z': upstream_share",
        "Lower it",
    ),
}


@pytest.mark.parametrize(("old", "new", "place", "mend"), BROKEN.values(), ids=BROKEN)
def test_a_broken_river_is_refused_with_the_place_and_the_mend(
    old, new, place, mend, cli, tmp_path
):
    path = tmp_path / "broken.toml"
    path.write_text(TEMPLATE.replace(old, new, 1) if old else TEMPLATE + new, encoding="utf-8")
    outcome = cli("rivers", "check", path, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.count(str(path)) == 1
    assert place in outcome.err
    assert mend in outcome.err


def test_a_name_that_two_channels_share_is_not_guessed():
    river = straight(0)
    twin = {"name": "Brook", "leaves": "main", "last_km": 9, "upstream_share": 0.1}
    river["channels"] += [twin | {"id": "a", "first_km": 2}, twin | {"id": "b", "first_km": 3}]
    river["units"].append({"id": "up", "channel": "Brook", "first_km": 5, "habitat": 1})
    with pytest.raises(InputError, match="more than one channel is named 'Brook'"):
        load_river(river)


def test_a_river_at_the_limits_runs_and_one_past_them_is_refused():
    river = straight(2000)
    river["channels"][0]["last_km"] = 19_999
    assert_accounted_for(finished(river, years=2, n_agents=50))
    river["channels"][0]["last_km"] = 20_000
    with pytest.raises(InputError, match="20,001 1-km reaches, and the limit is 20,000"):
        load_river(river)
    with pytest.raises(InputError, match="2,001 barriers, and the limit is 2,000"):
        load_river(straight(2001))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_reads_the_same_however_it_is_saved(encoding, cli, tmp_path):
    path = tmp_path / "saved.toml"
    text = TEMPLATE.replace("first_km", "First_KM").replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    clean = cli("rivers", "show", template_path(), "--json").json
    assert cli("rivers", "show", path, "--json").json == clean


def test_the_template_runs_and_is_never_written_over_unasked(cli, tmp_path):
    path = tmp_path / "new" / "my.toml"
    assert cli("rivers", "new").out == TEMPLATE
    assert cli("rivers", "new", "--out", path, "--json").json["file"] == str(path)
    assert cli("rivers", "check", path, "--json").json["notes"] == []
    ran = cli("run", path, "--years", 5, "--replicates", 2, "--seed", 1, "--json").json
    assert ran["spawners"]["mean"] > 0

    path.write_text("mine")
    refused = cli("rivers", "new", path)
    assert (refused.code, path.read_text()) == (2, "mine")
    assert "--overwrite" in refused.err
    assert cli("rivers", "new", path, "--overwrite").code == 0
    assert path.read_text(encoding="utf-8") == TEMPLATE


def test_a_file_that_a_built_in_river_hides_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "saco").write_text(TEMPLATE, encoding="utf-8")
    with pytest.warns(InputWarning, match=r"write \./saco"):
        assert load_river("saco").name == "Saco"
    assert load_river("./saco").name == "My river"


def test_check_points_out_habitat_that_no_fish_will_use(cli):
    assert "upstream_share.mohawk" in cli("rivers", "check", "hudson").out


def test_show_prints_the_figures_that_were_read(cli):
    rows = [line.split() for line in cli("rivers", "show", "connecticut").out.splitlines()]
    assert ["above_holyoke", "main", "139", "1,369", "342,250"] in rows
    assert ["Gatehouse", "gatehouse", "dam", "cabot,", "main", "199"] in rows


def test_help_imports_nothing_heavy():
    script = (
        "import sys, contextlib\nfrom shad_abm.cli import main\n"
        "with contextlib.suppress(SystemExit): main(['--help'])\n"
        "print({'numpy', 'pandas', 'networkx', 'pydantic', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "rivers" in done.stdout
    assert done.stdout.endswith("set()\n")
