"""The schematic, its figure, and GraphML."""

from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from matplotlib.backends.backend_agg import FigureCanvasAgg
from test_properties import rivers
from tiny import straight

from shad_abm import InputError, load_river
from shad_abm.river.river import built_in_rivers
from shad_abm.river.schematic import lay_out
from shad_abm.visualization import plot_river

each_river = pytest.mark.parametrize("name", built_in_rivers())
AWKWARD = r'[bold]$\frac{a$ <&> "Chûte"'


def assert_laid_out(river):
    sites, lines, reaches = lay_out(river.graph)
    assert [site.y for site in sites] == list(range(len(sites)))
    assert sorted(site.barrier for site in sites if site.barrier) == sorted(river.barriers)
    assert sorted(site.unit for site in sites if site.unit) == sorted(river.units)
    assert lines.keys() == river.channels.keys()
    assert len(set(reaches.values())) == len(river.graph)
    rows = {site.barrier: site.y for site in sites}
    for below, above, barrier in river.graph.edges(data="barrier"):
        assert reaches[below][1] <= reaches[above][1]
        assert barrier is None or reaches[below][1] < rows[barrier] < reaches[above][1]


@each_river
def test_a_barrier_is_drawn_between_the_reaches_that_it_parts(name):
    assert_laid_out(load_river(name))


@given(rivers())
def test_any_river_can_be_laid_out(river):
    assert_laid_out(load_river(river))


@each_river
def test_the_figure_names_every_barrier_and_no_labels_overlap(name):
    river, figure = load_river(name), plot_river(name)
    FigureCanvasAgg(figure).draw()
    course, bars = figure.axes
    names = [label.get_text() for label in course.get_yticklabels()]
    assert {f"{b.name}, km {b.km}" for b in river.barriers.values()} <= set(names)
    drawn = sorted(bar.get_width() for bar in bars.containers[0])
    assert drawn == sorted(unit.habitat for unit in river.units.values())

    texts = [*course.get_yticklabels(), *bars.get_yticklabels(), *bars.texts, *figure.texts]
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_names_stay_text(tmp_path):
    river = straight(1, habitat=0) | {"name": AWKWARD}
    river["barriers"][0]["name"] = AWKWARD
    figure = plot_river(river)
    FigureCanvasAgg(figure).draw()
    assert figure.axes[0].get_yticklabels()[1].get_text() == f"{AWKWARD}, km 1"
    load_river(river).write_graphml(tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert graph.name == graph["main:0"]["main:1"]["barrier_name"] == AWKWARD


def test_a_river_too_large_to_draw_is_refused():
    with pytest.raises(InputError, match=r"limit is 400\. Write GraphML"):
        plot_river(straight(400))


@pytest.mark.parametrize("name", ["penobscot", "connecticut"])
def test_graphml_reads_back_as_the_same_graph(name, cli, tmp_path):
    path, river = tmp_path / "river.graphml", load_river(name)
    shown = cli("rivers", "show", name, "--graphml", path, "--json").json
    read = nx.read_graphml(path)
    assert read.graph["entry"] == f"main:{shown['entry_km']}"
    read = nx.relabel_nodes(read, {n: (v["channel"], v["km"]) for n, v in read.nodes.items()})
    assert dict(read.nodes(data="unit")) == dict(river.graph.nodes(data="unit"))
    assert set(read.edges(data="barrier")) == set(river.graph.edges(data="barrier"))
    potential = sum(fish for _, fish in read.nodes(data="potential_fish", default=0))
    assert potential == shown["potential_fish"]


def test_show_writes_nothing_unless_it_can_write_everything(cli, tmp_path):
    figure, graphml = tmp_path / "a.svg", tmp_path / "a.graphml"
    graphml.write_text("mine")
    both = ("rivers", "show", "saco", "--figure", figure, "--graphml", graphml)
    assert "--overwrite" in cli(*both).err
    assert (figure.exists(), graphml.read_text()) == (False, "mine")
    assert cli(*both, "--overwrite").code == 0
    assert "<svg" in figure.read_text(encoding="utf-8")
    assert ".png, .svg or .pdf" in cli("rivers", "show", "--figure", tmp_path / "a.doc").err
    assert cli("rivers", "show", "--graphml", tmp_path).code == 2
