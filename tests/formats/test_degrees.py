"""Degrees are never read as flat, and plain points are never taken for degrees."""

import json

import numpy as np
import pytest

from island_iaeda import InputError, load
from tests.support import read, write_points

NORWAY = [[59.9139, 10.7522], [60.3913, 5.3221], [67.2804, 14.4049]]
SYDNEY_AND_LIMA = [[-33.8751, 151.2], [-12.05, -77.025]]


def rows(header, points):
    return "\n".join([header, *(f"{a},{b}" for a, b in points)])


@pytest.mark.parametrize("places", [NORWAY, SYDNEY_AND_LIMA])
@pytest.mark.parametrize("lat_first", [True, False])
@pytest.mark.parametrize("header", ["", "X,Y", "p,q", "JSON"])
def test_degrees_with_no_telling_heading_need_their_order(places, lat_first, header):
    written = places if lat_first else [each[::-1] for each in places]
    content = json.dumps({"points": written}) if header == "JSON" else rows(header, written)
    with pytest.raises(InputError, match=r"--lat-first or --lon-first.*--metric euclidean"):
        read(content)
    assert read(content, lat_first=lat_first).degrees.tolist() == places
    assert read(content, metric="euclidean").numbers.tolist() == written


def test_python_raises_in_the_same_cases():
    for given in np.array(NORWAY), dict(zip("abc", NORWAY, strict=True)):
        with pytest.raises(InputError, match="great-circle"):
            load(given)
        assert load(given, metric="great-circle").degrees.tolist() == NORWAY


def test_headings_that_the_numbers_contradict_are_refused():
    content = rows("lat,lon", [each[::-1] for each in SYDNEY_AND_LIMA])
    with pytest.raises(InputError, match=r"not a latitude.*--lon-first"):
        read(content)
    assert read(content, lat_first=False).degrees.tolist() == SYDNEY_AND_LIMA


@pytest.mark.parametrize("cities", [4, 5, 10, 50, 500])
def test_made_up_points_are_plain(cities):
    random = np.random.default_rng(cities)
    for _ in range(40):
        unit = random.random((cities, 2))
        whole = random.integers(20, 70, (cities, 2))
        for points in unit, 10 * unit, 60 * unit, 100 * unit - 50, whole, 1000 * unit:
            assert load(points).degrees is None


def test_geo_coordinates_that_are_no_degrees_are_refused():
    with pytest.raises(InputError, match="--metric euclidean"):
        load(write_points("it.tsp", [(400, 300), (5, 5)], "GEO"))
    with pytest.raises(InputError, match="--lon-first"):
        load(write_points("it.tsp", [(140, 35), (5, 5)], "GEO"))
    assert load("it.tsp", lat_first=False).degrees.tolist() == [[35, 140], [5, 5]]
