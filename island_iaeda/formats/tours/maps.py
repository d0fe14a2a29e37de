"""Routes on the globe, as GeoJSON, GPX or KML."""

import json
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from island_iaeda.arrays import Array, Floats, Ints
from island_iaeda.formats.tours.tables import Style, visits_of, writer_for
from island_iaeda.printable import printable
from island_iaeda.problem.problem import Problem
from island_iaeda.problem.routes import left_out, routes_in
from island_iaeda.problem.walks import whole_walk

_COLOURS = ("b4771f", "0e7fff", "2ca02c", "2827d6", "bd6794", "4b568c", "c277e3", "cfbe17")
"""Of the vehicles in turn, as KML writes them: blue, green, red."""


def _places(problem: Problem) -> Floats:
    """Longitude, from -180 to 180, and latitude."""
    assert problem.degrees is not None
    places = problem.degrees[:, ::-1].copy()
    places[places[:, 0] > 180, 0] -= 360
    return places


def lines_of(problem: Problem, tour: Ints) -> dict[str, Array]:
    """The cities along each vehicle's line, by its name."""
    routes = routes_in(problem, whole_walk(problem, tour))
    is_fleet = problem.rules.fleet_size(problem.cities) > 1
    return {
        f"{problem.name}, vehicle {number}" if is_fleet else problem.name: (
            np.append(route, route[:1]) if not problem.open or len(route) == 1 else route
        )
        for number, route in enumerate(routes, 1)
    }


def _facts(problem: Problem, tour: Ints) -> dict[int, dict[str, Any]]:
    """Of each city's first visit, in their order. Those that are left out come last."""
    if not problem.rules.binds:
        return {city: {"order": order} for order, city in enumerate(tour.tolist(), 1)}
    cities, added = visits_of(problem, tour)
    for name in added.keys() & {"arrival", "wait"} if problem.rules.by_the_clock else ():
        added[name] = list(map(writer_for(problem, name, Style()), added[name]))  # type: ignore[arg-type]
    facts: dict[int, dict[str, Any]] = {}
    for city, *values in zip(cities, *added.values(), strict=True):
        facts.setdefault(city, dict(zip(added, values, strict=True)))
    return facts | {city: {"left_out": True} for city in left_out(problem, tour).tolist()}


def _decimals(place: Floats) -> list[str]:
    return [np.format_float_positional(each, trim="0") for each in place]


def as_xml(root: Element) -> str:
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def as_gpx(problem: Problem, tour: Ints) -> str:
    """GPX 1.1: a waypoint for each city, and each route."""
    places = _places(problem)
    places[places[:, 0] == 180, 0] = -180  # its schema allows only this one
    root = Element(
        "gpx", version="1.1", creator="island-iaeda", xmlns="http://www.topografix.com/GPX/1/1"
    )

    def add(parent: Element, tag: str, city: int) -> Element:
        lon, lat = _decimals(places[city])
        point = SubElement(parent, tag, lat=lat, lon=lon)
        SubElement(point, "name").text = printable(problem.label(city))
        point.tail = "\n"
        return point

    for city, facts in _facts(problem, tour).items():
        point = add(root, "wpt", city)
        if problem.rules.binds:
            words = (f"{name} {value}" for name, value in facts.items())
            SubElement(point, "desc").text = "left out" if "left_out" in facts else ", ".join(words)
    for name, cities in lines_of(problem, tour).items():
        route = SubElement(root, "rte")
        SubElement(route, "name").text = name
        for city in cities.tolist():
            add(route, "rtept", city)
    return as_xml(root)


def as_kml(problem: Problem, tour: Ints) -> str:
    """KML 2.2: a line for each route, and a point for each city.

    The user's text stands only in names, since viewers show other fields as HTML.
    """
    root, places = Element("kml", xmlns="http://www.opengis.net/kml/2.2"), _places(problem)
    document = SubElement(root, "Document")
    SubElement(document, "name").text = problem.name

    def add(name: str) -> Element:
        mark = SubElement(document, "Placemark")
        SubElement(mark, "name").text, mark.tail = printable(name), "\n"
        return mark

    def locate(mark: Element, kind: str, cities: Any) -> None:
        text = " ".join(",".join(_decimals(place)) for place in places[cities])
        SubElement(SubElement(mark, kind), "coordinates").text = text

    for number, (name, cities) in enumerate(lines_of(problem, tour).items()):
        style = SubElement(SubElement(mark := add(name), "Style"), "LineStyle")
        SubElement(style, "color").text = "ff" + _COLOURS[number % len(_COLOURS)]
        SubElement(style, "width").text = "3"
        locate(mark, "LineString", cities)
    for city, facts in _facts(problem, tour).items():
        data = SubElement(mark := add(problem.label(city)), "ExtendedData")
        for name, value in facts.items():
            SubElement(SubElement(data, "Data", name=name), "value").text = str(value)
        locate(mark, "Point", [city])
    return as_xml(root)


def as_geojson(problem: Problem, tour: Ints) -> str:
    """RFC 7946: each route, and a point for each city. A feature's own properties win over ours."""
    places, own, features = _places(problem), json.loads(problem.properties or "null"), []
    named = zip(lines_of(problem, tour).items(), routes_in(problem, tour), strict=True)
    for number, ((name, cities), route) in enumerate(named, 1):
        parts = _cut_at_the_antimeridian(places[cities])
        kind, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        vehicle = {} if name == problem.name else {"vehicle": number}
        facts = {"name": name, "length": problem.walk_length(route), **vehicle}
        features.append(_feature(kind, line, facts))
    taken = {name for each in own or [] for name in each["properties"]}
    for city, ours in _facts(problem, tour).items():
        theirs = own[city] if own else {"properties": {}}
        facts = {"id": int(problem.ids[city]), "name": problem.label(city), **theirs["properties"]}
        facts |= {f"tour_{name}" if name in taken else name: v for name, v in ours.items()}
        features.append(theirs | _feature("Point", places[city].tolist(), facts))
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode() + "\n"


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_the_antimeridian(route: Floats) -> list[list[list[float]]]:
    lines = [route[:1].tolist()]
    for longitude, latitude in route[1:].tolist():
        last_longitude, last_latitude = lines[-1][-1]
        if abs(longitude - last_longitude) > 180:
            edge = 180.0 if last_longitude > 0 else -180.0
            share = (edge - last_longitude) / (longitude + 2 * edge - last_longitude or 1)
            crossing = last_latitude + share * (latitude - last_latitude)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([longitude, latitude])
    return lines
