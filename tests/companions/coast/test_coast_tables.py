"""Habitat tables: reading, refusing and fetching them. Every table here is made up."""

import gzip
import hashlib
import io
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest
import rdata

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.companions.coast import download as _download
from shad_abm.companions.coast import table as _table
from shad_abm.companions.coast.parameters import Parameters

HEADER = "river,region,latitude,dam_order,area_km2\n"
PLAIN = HEADER + "Alder,NI,44.5,0,2.5\nAlder,NI,45.5,1,3\nBirch,SP,30,0,1\n"
EXPECTED = [("Alder", "NI", 44.5, [2.5, 3], [0, 1]), ("Birch", "SP", 30, [1], [0])]
REACHES = "river,region,latitude,dam_order,discharge_m3s,length_km\n"


@pytest.fixture
def read(tmp_path):
    def call(content, **values):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [
            (s.name, s.region, s.latitude_deg, list(s.area_km2.round(9)), list(s.dam_order))
            for s in _table.read_habitat(path, Parameters.parse(values)).systems
        ]

    return call


@pytest.fixture
def frame():
    """With the R package's headings."""
    names = {"river": "system", "area_km2": "habitatSegment_sqkm"}
    frame = pd.read_csv(io.StringIO(PLAIN)).rename(columns=names).assign(habitat_sqkm=[5.5, 3, 1])
    return frame.astype({"system": object, "region": object})


@pytest.fixture
def rda(frame, tmp_path):
    rdata.write_rda(tmp_path / "made.rda", {"habitat": frame})
    return (tmp_path / "made.rda").read_bytes()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "\ufeffOur survey\r\n\r\n" + PLAIN.replace("\n", "\r\n") + ",,,,\r\n",
        PLAIN.replace(",", ";").replace(".", ","),
        "Habitat (ha),River Name,Eco-region,Lat,Dams below,Notes\n"
        "250,Alder,northern iteroparous,44.5,0,\n100,Birch,SM,30,0,x\n300, ALDER ,,NA,1.0,\n",
        "river,region,lat,dam order,Area (m²)\nAlder,ni,,0,2500000\nAlder,NI,44.5,1,3e6\n"
        'Birch,SP,30,0,"1,000,000"\n',
    ],
)
def test_a_spreadsheets_quirks_are_not_errors(read, text):
    assert read(text) == EXPECTED


def test_a_workbook(read, frame):
    book = io.BytesIO()
    frame.to_excel(book, index=False, startrow=2)
    assert read(book.getvalue()) == EXPECTED


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_r_data(read, frame, tmp_path, compression):
    frame = frame.astype({"region": "category"})
    rdata.write_rda(tmp_path / "a.rda", {"n": 1, "mine": frame}, compression=compression)
    rdata.write_rds(tmp_path / "a.rds", frame, compression=compression)
    assert read((tmp_path / "a.rda").read_bytes()) == EXPECTED
    assert read((tmp_path / "a.rds").read_bytes()) == EXPECTED


def test_bad_r_data(read, rda, frame, tmp_path, monkeypatch):
    for data in (rda[:-30], gzip.decompress(rda)[:-200]):
        with pytest.raises(InputError, match="damaged"):
            read(data)
    with pytest.raises(InputError, match="Unpack it"):
        read(gzip.compress(PLAIN.encode()))
    for held, message in (
        ({"n": 1}, "no data frame"),
        ({"a": frame, "b": frame}, "two tables"),
        ({"a": frame.assign(habitatSegment_sqkm=[1, -2.0, 3])}, "row 2.*negative"),
    ):
        rdata.write_rda(tmp_path / "a.rda", held)
        with pytest.raises(InputError, match=message):
            read((tmp_path / "a.rda").read_bytes())
    monkeypatch.setattr(_table, "MOST_BYTES", len(rda))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(rda)


def test_cumulative_area_is_never_added_up_unawares(read, frame):
    with pytest.raises(InputError, match="no column habitatSegment_sqkm"):
        read(frame.drop(columns="habitatSegment_sqkm").to_csv(index=False))
    with pytest.warns(InputWarning, match="more than once"):
        assert read(PLAIN.replace("area_km2", "Hab_sqkm")) == EXPECTED


def test_area_from_discharge_and_length(read):
    """At 25 m3/s a reach is 50 m wide, at 2.25 just wide enough, and at 2 too narrow."""
    text = REACHES + "Alder,NI,44,0,25,10\nAlder,NI,44,1,2.25,1\nAlder,NI,44,1,2,30\n"
    assert read(text)[0][3] == [0.4, 0.012, 0]
    assert read(text, width_coefficient_m=5, wetted_share=1)[0][3] == [0.25, 0, 0]
    mixed = "river,region,lat,dam_order,Flow (cfs),Length (miles),Acres\n"
    mixed += f"Alder,NI,44,0,{25 / 0.3048**3},1,\nAlder,NI,44,1,,,247.105\n"
    assert read(mixed)[0][3] == pytest.approx([0.8 * 50 * 1609.344 / 1e6, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("dam_order", "order"), "no column .* A column headed dam_order"),
        (PLAIN.replace("area_km2", "Cumulative area km2"), "A column headed area_km2"),
        (PLAIN.replace("area_km2", "Area"), "'Area' does not name one unit"),
        (HEADER[:-1] + ",acres\nAlder,NI,44,0,1,2\n", "could both give habitat"),
        (PLAIN + "Cedar,NE,44,0,1\n", "row 5, column 'region'.*no region 'NE'. Choose from: NI"),
        (PLAIN + "Cedar,,44,0,1\n", "row 5.*no row of 'Cedar' has a region"),
        (PLAIN + "Alder,SI,44,0,1\n", "row 5.*differs from NI"),
        (PLAIN + "Cedar,NI,44,0,-1\n", "row 5, column 'area_km2': '-1' is negative. Give 0"),
        (PLAIN + "Cedar,NI,44,0,\n", "row 5.*has no area"),
        (PLAIN + "Cedar,NI,44,0,big\n", "row 5.*not a number"),
        (PLAIN + "Cedar,NI,44,0,2500000\n", "row 5.*Check the heading's unit"),
        (PLAIN + "Cedar,NI,44,1.5,1\n", "row 5.*not a number of dams"),
        (PLAIN + "Cedar,NI,44,,1\n", "row 5.*Count the dams"),
        (PLAIN + "Cedar,NI,-68.7,0,1\n", "row 5.*degrees north"),
        (PLAIN + "Cedar,NI,,0,1\n", "row 5.*has a latitude"),
        (PLAIN + ",NI,44,0,1\n", "row 5.*names no river"),
        (REACHES + "Alder,NI,44,0,25,\n", "row 2, column 'length_km'"),
        (REACHES + "Alder,NI,44,0,-25,1\n", "row 2.*negative"),
        (REACHES.replace("_m3s", "") + "Alder,NI,44,0,25,1\n", "discharge=discharge_m3s"),
        (HEADER, "no rows"),
    ],
)
def test_refusals_name_the_place_and_the_mend(read, text, message):
    with pytest.raises(InputError, match=f"table: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message", "km2"),
    [
        (PLAIN + "Total,,120,1,6.5\n", "row 5 looks like a total", 6.5),
        (PLAIN + "Birch,SP,30,0,1\n", "row 5 repeats", 7.5),
        (PLAIN + "Cedar,NI,30,0,1\n", "row 5: 'Cedar' is at 30 degrees", 7.5),
        (HEADER[:-1] + ",upstream\nAlder,NI,44,1,2,0.9\n", "'upstream' is not used", 2),
    ],
)
def test_doubts_are_warned_of(read, text, message, km2):
    with pytest.warns(InputWarning, match=message):
        assert sum(sum(river[3]) for river in read(text)) == km2


def test_a_table_with_no_habitat_has_no_fish(tmp_path):
    (tmp_path / "dry.csv").write_text(HEADER + "Alder,NI,44,0,0\nBirch,NI,44,1,0\n")
    found = shad_abm.coast(habitat=tmp_path / "dry.csv", replicates=1)
    assert set(found.summary["spawners"].values()) == {0}
    assert len(found.figures()) == 5


@pytest.fixture
def server(rda, tmp_path, monkeypatch):
    """A server on loopback that stands in for the table's home."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            home.requests += 1
            self.send_response(home.status)
            self.send_header("Content-Length", str(len(rda)))
            self.end_headers()
            self.wfile.write(home.body)

        def log_message(self, *_):
            """Standard error is the command's."""

    with HTTPServer(("127.0.0.1", 0), Handler) as home:
        home.requests, home.status, home.body, home.cache = 0, 200, rda, tmp_path / "cache"
        url = f"http://127.0.0.1:{home.server_port}"
        monkeypatch.setattr(_download, "URL", f"{url}/unused")
        monkeypatch.setattr(_download, "SHA256", hashlib.sha256(rda).hexdigest())
        monkeypatch.setenv("SHAD_ABM_HABITAT_URL", f"{url}/habitat.rda")
        monkeypatch.setenv("SHAD_ABM_CACHE", str(home.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=home.serve_forever, args=(0.01,))
        thread.start()
        yield home
        home.shutdown()
        thread.join()


def test_a_download_is_kept_and_fetched_again_only_if_damaged(cli, server, rda):
    def rivers():
        return list(cli("coast", "--download", "--replicates", 2, "--json").json["rivers"])

    assert rivers() == rivers() == ["Alder", "Birch"]
    assert server.requests == 1
    (kept,) = server.cache.iterdir()
    kept.write_bytes(b"damaged")
    assert rivers() == ["Alder", "Birch"]
    assert (server.requests, kept.read_bytes()) == (2, rda)


@pytest.mark.parametrize("fault", ["missing", "cut short", "changed"])
def test_a_failed_download_leaves_nothing_behind(cli, server, rda, tmp_path, fault):
    server.status = 404 if fault == "missing" else 200
    server.body = {"missing": rda, "cut short": rda[:50], "changed": rda[::-1]}[fault]
    outcome = cli("coast", "--download", "--out", tmp_path / "out")
    assert (outcome.code, outcome.out) == (1, "")
    assert "--habitat FILE" in outcome.err
    assert ("SHA-256" in outcome.err) or fault != "changed"
    assert not list(server.cache.glob("*"))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [("--habitat", "a.csv"), ("--upstream", "2")])
def test_bad_options_are_refused_before_a_download(cli, server, arguments):
    assert cli("coast", "--download", *arguments).code == 2
    assert server.requests == 0
