"""GPX waypoints and KML placemarks."""

from pathlib import Path
from xml.etree.ElementTree import Element

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Points
from island_iaeda.formats.readers.places.points import Place, as_points, pass_over
from island_iaeda.options.table import ReadOptions

_GPX_POINTS = {"wpt": "waypoints", "rtept": "route points", "trkpt": "track points"}
_KML_SHAPES = ("LineString", "Track", "Polygon", "Model")


def read_xml(path: Path, root: Element, options: ReadOptions) -> Points:
    if root.tag == "gpx":
        return _read_gpx(path, root, options)
    if root.tag in ("kml", "Document", "Folder"):
        return _read_kml(path, root, options)
    raise InputError(f"{path}: is XML, but neither GPX nor KML: its root is {root.tag[:40]!r}")


def _facts(element: Element, *tags: str) -> dict[str, str]:
    return {tag: text.strip() for tag in tags if (text := element.findtext(tag))}


def _read_gpx(path: Path, root: Element, options: ReadOptions) -> Points:
    """Its waypoints, or else its route points, or else its track."""
    found = {
        tag: [Place(p.get("lat"), p.get("lon"), _facts(p, "name", "desc")) for p in root.iter(tag)]
        for tag in _GPX_POINTS
        if not options.ignores(tag)
    }
    tag = next((tag for tag in found if found[tag]), "wpt")
    taken = {place[:2] for place in found.get(tag, [])}
    if tag == "wpt" and any(place[:2] not in taken for place in found.get("rtept", [])):
        raise InputError(
            f"{path}: its route has other stops than its waypoints. "
            "Choose with --ignore rtept or --ignore wpt."
        )
    return as_points(path, f"GPX {_GPX_POINTS[tag]}", found.get(tag, []), options)


def _read_kml(path: Path, root: Element, options: ReadOptions) -> Points:
    places, note = list[Place](), ""
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        facts = _facts(placemark, "name", "description")
        facts |= {str(d.get("name")): d.findtext("value", "") for d in placemark.iter("Data")}
        if not (points := list(placemark.iter("Point"))):
            kinds = (each.tag for each in placemark.iter() if each.tag in _KML_SHAPES)
            what = f"placemark {number} {facts.get('name', '')}".strip()
            note = pass_over(path, what, next(kinds, "empty"), options)
        for point in points:
            parts = (point.findtext("coordinates") or "").split(",")
            if len(parts) not in (2, 3):
                raise InputError(f"{path}: point {len(places) + 1}: needs longitude,latitude")
            places.append(Place(parts[1], parts[0], facts))
    return as_points(path, "KML points", places, options).noting(note)
