"""A heading, header or key that asks for a rule which no reader takes up is refused."""

import json

import networkx as nx
import pandas as pd
import pytest

from island_iaeda import InputError, load
from tests.support import read, run

COSTS = [[0, 3, 8, 5], [4, 0, 2, 9], [7, 6, 0, 1], [2, 9, 5, 0]]
TSPLIB = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{}\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"


def table(heading, first=4, second=9):
    return f"x,y,{heading}\n0,0,{first}\n3,4,{second}\n"


def feature(**properties):
    point = {"type": "Point", "coordinates": [10, 60]}
    return json.dumps({"type": "Feature", "geometry": point, "properties": properties})


HEADINGS = "start,Pickup,window 2,max capacity,Latest departure,vehicle"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        *((table(heading), heading) for heading in HEADINGS.split(",")),
        *((TSPLIB.format(f"{key}: 3"), key) for key in ("RISK_THRESHOLD", "DEPOTS")),
        (json.dumps({"matrix": COSTS, "num_vehicles": 2}), "num_vehicles"),
        (json.dumps({"matrix": COSTS, "time_windows": [[0, 5]] * 4}), "time_windows"),
        (json.dumps({"matrix": COSTS, "end": 2}), "end"),
        (json.dumps([{"x": 0, "y": 0, "pickup": 4}, {"x": 3, "y": 4}]), "pickup"),
        (feature(capacity=8), "capacity"),
    ],
)
def test_a_demand_is_refused_by_name_until_it_is_ignored(content, name):
    with pytest.raises(InputError, match=f"--ignore '{name}'"):
        read(content)
    assert read(content, ignore=name.lower()).cities


@pytest.mark.parametrize(
    "content",
    [
        TSPLIB.format("SALESMEN: 1"),
        json.dumps({"distance_matrix": COSTS, "num_vehicles": 1, "depot": 0}),
        table("opens", "", ""),
        table("driver", "Ann", "Ann"),
        *map(table, ["amount_due", "demand", "population", "start-up costs"]),
    ],
)
def test_what_binds_nothing_leaves_a_plain_tour(content):
    assert read(content).cities > 1


def test_frames_and_graphs_are_held_to_the_same_rule():
    graph = nx.Graph([(0, 1, {"weight": 1})])
    graph.nodes[0]["pickup"] = 17
    for given in pd.DataFrame({"x": [0, 3], "y": [0, 4], "pickup": [9, 17]}), graph:
        with pytest.raises(InputError, match="pickup"):
            load(given)
        assert load(given, ignore=["pickup"]).cities == 2


def test_the_command_names_all_demands_at_once_and_searches_for_nothing(tmp_path):
    (tmp_path / "it.csv").write_text("name,x,y,pickup,vehicle,after\na,0,0,1,2,b\nb,3,4,3,9,a\n")
    done = run("solve", "it.csv", "-o", "t.tour")
    assert done.returncode == 2 and "'pickup', 'vehicle'" in done.stderr
    assert not (tmp_path / "t.tour").exists()
    flags = ["--ignore", "pickup", "--ignore", "vehicle", "--ignore", "after"]
    assert "length 10 " in run("solve", "it.csv", *flags).stdout
