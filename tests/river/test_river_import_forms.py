"""Tables of dams as inventories and other tools lay them out, with answers worked by hand."""

import json
import random
import warnings
from dataclasses import asdict

import openpyxl
import pytest

from shad_abm import InputWarning, import_river
from shad_abm.scenario.own_river import review_import

CHAIN = [("mill", 8, 30, 0.5), ("lock", 19, 70, 0.25), ("weir", 42, 10, 0)]


@pytest.fixture
def review(tmp_path):
    def call(table, **options):
        path = tmp_path / "dams.csv"
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            book.active.append(["Dam", "Its name"])
            book.active.append(["River km", "From the sea"])
            page = book.create_sheet("Dams")
            for row in table:
                page.append(row)
            book.save(path)
        return review_import(path, normals="saco", **options)

    return call


def dams(outcome):
    assert not outcome.refusal
    river = outcome.river
    passage = river.file.defaults.get("upstream", {})
    return [
        (id_, barrier.km, river.units[f"above_{id_}"].habitat, passage.get(id_))
        for id_, barrier in river.barriers.items()
    ]


def barriers_below(river):
    """By walking the graph, which shares nothing with the importer's own check."""
    below, todo = {}, [(river.graph.graph["entry"], None)]
    for reach, last in todo:
        for _, upper, step in river.graph.out_edges(reach, data=True):
            if "barrier" in step:
                below[step["barrier"]] = last
            todo.append((upper, step.get("barrier", last)))
    return below


FORMS = {
    "passability": "Dam,River km,Habitat (ha),Passability\nMill,8,30,0.5\nLock,19,70,.25\n"
    "Weir,42,10,0\n",
    "permeability": "Barrier;rkm;Habitat ha;Barrier permeability (%)\nMill;8;30;50\n"
    "Lock;19;70;25\nWeir;42;10;Impassable\n",
    "units in cells": "Dam,Location,Habitat,Passage\nMill,8 km,30 ha,50%\nLock,19km,70 ha,25%\n"
    "Weir,42000 m,0.1 km²,none\n",
    "units before": "Dam,Position,Hectares,Passage\nMill,rkm 8,30,0.5\nLock,rkm 19,70,0.25\n"
    "Weir,RM 26.1,10,No fishway\n",
    "a row of units": "Dam,Distance,Habitat,Passage\n,m,ha,%\nMill,8000,30,50\nLock,19000,70,25\n"
    "Weir,42000,10,0\n",
    "a full row of units": "Dam\tRiver km\tHabitat\tPassage\nname\t(km)\t(ha)\t(0-1)\n"
    "Mill\t8\t30\t0.5\nLock\t19\t70\t0.25\nWeir\t42\t10\t0\n",
    "a column of units": "Dam,km,Habitat,Units,Passage\nMill,8,30,ha,0.5\nLock,19,70,ha,0.25\n"
    "Weir,42,100000,m2,0\n",
    "aligned": "Dam    River km   Habitat (ha)   Passage\n---   ---   ---   ---\n"
    "Mill   8          30             0.5\nLock   19         70             0.25\n"
    "Weir   42         10             0\n",
    "names by their values": "Ouvrage,km,Habitat ha,Passage\nMill,8,30,0.5\nLock,19,70,0.25\n"
    "Weir,42,10,0\nTotal,,110\n",
    "numbered and named": "Site,Name,km,Habitat ha,Passage\n1,Mill,8,30,0.5\n2,Lock,19,70,0.25\n"
    "3,Weir,42,10,0\n",
    "linked by name": "Dam;Next dam downstream;Km to downstream dam;Habitat above (ha);Passage\n"
    "Weir;lock;23;10;0\nMill;Gulf of Maine;8;30;0,5\nLock;Mill;11;70;0,25\n",
    "linked by id": "ID,Name,DS_ID,Distance to downstream barrier (m),Upstream habitat ha,"
    "Passability\n7,Mill,-1,8000,30,0.5\n3,Lock,7,11000,70,0.25\n5,Weir,3,23000,10,0\n",
    "linked with positions": "Dam,Dam below,River km,Habitat ha,Passage\nMill,,8,30,0.5\n"
    "Lock,Mill,19,70,0.25\nWeir,Lock,42,10,0\n",
    "a workbook": [
        ["Surveyed", 2021],
        ["Dam", "Distance from mouth", "Habitat", "Passability"],
        [None, "km", "hectares", None],
        ["Mill", 8, "30 ha", 0.5],
        ["Lock", "19 km", 70, "25%"],
        ["Weir", 42, 10, "None"],
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_three_dams_read_the_same_in_every_form(review, form):
    outcome = review(FORMS[form])
    assert dams(outcome) == CHAIN
    assert (outcome.river.file.habitat_unit, outcome.warnings) == ("hectares", ())


def test_junctions_pass_their_stream_to_the_barrier_below(review):
    outcome = review(
        "NodeType,NodeEID,NodeLabel,HabQuantity,HabUnits,BarrierPerm,DownstreamEID,"
        "DownstreamNodeLabel,DownstreamNeighDistance,DistanceUnits\n"
        "Barrier,1,Mill,5,Kilometres,0.5,Sink,Sink,5000,Metres\n"
        "Branch Junction,2,x,4,Kilometres,1,1,Mill,4000,Metres\n"
        "Barrier,3,Lock,6,Kilometres,0.2,2,x,6000,Metres\n"
        "Barrier,4,Weir,3,Kilometres,0,2,x,3000,Metres\n"
        "Source Junction,5,x,20,Kilometres,1,3,Lock,20000,Metres\n"
        "Source Junction,6,x,1,Kilometres,1,4,Weir,1000,Metres\n",
        width_m=20,
    )
    assert dams(outcome) == [("mill", 5, 26, 0.5), ("lock", 15, 40, 0.2), ("weir", 12, 2, 0)]
    assert outcome.river.units["below_mill"].habitat == 10
    assert outcome.river.channels["weir_branch"].first_km == 10


@pytest.mark.parametrize("seed", range(12))
def test_any_tree_of_links_keeps_its_order_and_its_habitat(review, seed):
    rng = random.Random(seed)
    below = {f"d{i}": rng.choice([None, *(f"d{j}" for j in range(i))]) for i in range(12)}
    rows = [
        f"{dam},{lower or 'sea'},{rng.choice([0, 0.2, 1, 7.5])},{rng.choice('ABC')},{dam[1:]}\n"
        for dam, lower in below.items()
    ]
    rng.shuffle(rows)
    outcome = review("Dam,Dam below,Km to dam below,River,Habitat above (ha)\n" + "".join(rows))
    assert {dam: habitat for dam, _, habitat, _ in dams(outcome)} == {d: int(d[1:]) for d in below}
    assert barriers_below(outcome.river) == below


NO_POSITIONS = "BARID\tREGION\tDSID\tUSHAB\tPREPASS\nK\tUp\tNA\t4\t0.5\nL\tDown\tK\t2\t0\n"
LENGTHS = "Name,SARPID,MilesToOutlet,TotalUpstreamMiles,Passability\nMill,a1,5,10,Partial\n"
LINKED = "Dam,Dam below,River km,Habitat ha\nA,,5,9\nB,A,20,9\nC,A,30,1\n"


def test_a_table_without_positions_says_what_it_has_and_asks_for_the_rest(review):
    outcome = review(NO_POSITIONS)
    for part in ("each dam's km", "'DSID'", "'USHAB'", "'PREPASS'", '"River km"', "km_apart"):
        assert part in outcome.refusal
    assert outcome.questions[0].option == "km_apart"
    assert [q.option for q in review(NO_POSITIONS, km_apart=10).questions] == ["habitat_unit"]
    outcome = review(NO_POSITIONS, km_apart=10, habitat_unit="ha")
    assert dams(outcome) == [("k", 10, 4, 0.5), ("l", 20, 2, 0)]
    assert "is made up" in " ".join(outcome.river.assumptions)


def test_a_length_of_habitat_needs_a_width_and_a_word_needs_a_share(review):
    outcome = review(LENGTHS)
    assert all(part in outcome.refusal for part in ("a length", "width_m"))
    (question,) = review(LENGTHS, width_m=10).questions
    assert (question.option, question.key) == ("passage_words", "Partial")
    outcome = review(LENGTHS, width_m=10, passage_words={"partial": "40%"})
    assert dams(outcome) == [("mill", 8, 16.09344, 0.4)]


def test_every_assumption_that_an_option_settles_is_a_question(review):
    table = "Dam,km,Habitat,River\nA,10,500,Big\nB,40,300,Big\nC,45,200,Brook\n"
    outcome = review(table)
    assert all(question.why in outcome.river.assumptions for question in outcome.questions)
    json.dumps([asdict(question) for question in outcome.questions])
    answers = {"forks": {"Brook": 44}}
    for q in outcome.questions:
        answers.setdefault(q.option, {q.key: q.assumed} if q.key else q.assumed)
    assert {"habitat_unit", "habitat_below", "latitude_deg", "shares", "leaves"} <= set(answers)
    answered = review(table, **answers)
    assert dams(answered) == dams(outcome)
    assert answered.river.channels == outcome.river.channels
    assert [question.option for question in answered.questions] == ["km_from_fork"]


@pytest.mark.parametrize(
    ("heading", "cells", "warning"),
    [
        ("Passage", ("0.5", ""), "no upstream passage for B, so every fish passes.*needs a 0"),
        ("Passability", ("0.5", "Unknown"), "no upstream passage for B"),
        ("Survival", ("NA", "0.9"), "no downstream survival for A"),
        ("Fishway", ("Denil", "none"), "'Fishway' may describe passage"),
        ("P", ("0.5", "0.1"), "'P' may describe passage"),
    ],
)
def test_a_rate_that_goes_unset_has_a_warning_of_its_own(tmp_path, heading, cells, warning):
    path = tmp_path / "dams.csv"
    path.write_text(f"Dam,km,Habitat,{heading}\nA,5,9,{cells[0]}\nB,9,9,{cells[1]}\n")
    with pytest.warns(InputWarning) as caught:
        import_river(path, normals="saco")
    assert len(caught) == 2
    with pytest.warns(InputWarning, match=warning):
        warnings.warn(caught[0].message, stacklevel=1)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("Dam,km,Habitat,Survival\nA,5,9,none\n", {}, "does not say what share survives"),
        ("Dam,km,Habitat\nA,5 ha,9\n", {}, "'ha' is not a unit"),
        ("Dam,km,Habitat\n,,%\nA,5,9\n", {}, "'%' is not a unit"),
        ("Dam,km,Habitat\n,miles,\nA,5,9\n", {}, "names two units"),
        ("Dam,Position,Habitat\nA,5 km,9\nB,9 mi,9\nC,20,9\n", {}, "20 has no unit"),
        ("Dam,Position,Habitat\nA,5 m,9\n", {}, "metres or miles in full"),
        ("Dam,km,Habitat\nA,5,9 ha\nB,9,9 fish\n", {}, "mixes fish, areas or lengths"),
        ("Dam,Location,Habitat\nA,Bath,9\n", {}, "'Location' holds text"),
        (LINKED.replace("C,A", "C,Z"), {}, "no row is called 'Z'"),
        (LINKED.replace("A,,", "A,B,"), {}, "makes a loop"),
        (LINKED.replace("20", "4"), {}, "is not above 'A'"),
        (LINKED.replace("River km", "Distance (km)"), {}, "or from the next barrier down"),
        (LINKED, {"forks": {"C branch": 25}}, "not what the table says"),
        (LINKED, {"km_apart": 5}, "has no distances"),
        (LINKED, {"width_m": 5}, "is not a length"),
    ],
)
def test_what_could_be_misread_is_refused(review, table, options, message):
    outcome = review(table, **options)
    assert outcome.river is None
    assert message in outcome.refusal
    assert "leave it empty" not in outcome.refusal
