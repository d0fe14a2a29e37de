"""Which columns of a table hold what, by their headings."""

import difflib
from collections.abc import Sequence

from island_iaeda.formats.demands import words_of

_LATITUDE = "lat latitude latitud latitudine breite breitengrad breedtegraad широта 緯度 纬度"
_LONGITUDE = "lon long lng longitude longitud longitudine lange laenge langengrad laengengrad"
_SPELLINGS = {
    "lat": _LATITUDE,
    "lon": _LONGITUDE + " lengtegraad долгота 経度 经度",
    "x": "x xcoord xcoordinate xpos easting",
    "y": "y ycoord ycoordinate ypos northing",
    "z": "z zcoord zcoordinate zpos",
    "name": "name city label place town location stop site title",
    "id": "id index no nr number node",
    "from": "from source src origin orig inputid node1 von tail start startvid startnode fromnode",
    "to": "to target dst dest destination targetid node2 nach head end endvid endnode tonode",
    "cost": "cost weight distance dist length duration time km miles minutes seconds metres meters",
    "quantity": "demand load service prize count quantity price",
    "oneway": "oneway isoneway",
    "north-south": _LATITUDE + " dec decl declination",
    "east-west": _LONGITUDE + " ra rightascension",
}


def columns_for(role: str, header: Sequence[str]) -> list[int]:
    """Those whose whole heading is a spelling of the role or, failing that, has one as a word."""
    spellings, headings = set(_SPELLINGS[role].split()), [words_of(cell) for cell in header]
    exact = [k for k, words in enumerate(headings) if "".join(words) in spellings]
    return exact or [
        k for k, words in enumerate(headings) if len(words) <= 3 and spellings & set(words)
    ]


def coordinate_columns(header: Sequence[str]) -> list[tuple[str, list[list[int]]]]:
    """For each kind of coordinates that the header names, the metric, and each axis's columns."""
    kinds = []
    for metric, roles in ("great-circle", ("lat", "lon")), ("euclidean", ("x", "y", "z")):
        found = [columns_for(role, header) for role in roles]
        if metric == "great-circle" and bool(found[0]) != bool(found[1]):
            found = [
                found[0] or _misspelt("latitude", header),
                found[1] or _misspelt("longitude", header),
            ]
        if found[0] and found[1] and found[0] != found[1]:
            kinds.append((metric, [columns for columns in found if columns]))
    return kinds


def _misspelt(word: str, header: Sequence[str]) -> list[int]:
    """Columns that start as the word does, and are much like it. An altitude is no latitude."""
    headings = ["".join(words_of(cell[:100])) for cell in header]
    like = difflib.get_close_matches(word, [h for h in headings if h[:2] == word[:2]], cutoff=0.75)
    return [k for k, heading in enumerate(headings) if heading in like]


def names_ends(header: Sequence[str]) -> bool:
    """Whether it names an origin and a destination, and no coordinates."""
    origins, destinations = (set(columns_for(role, header)) for role in ("from", "to"))
    return bool(origins - destinations and destinations - origins) and not coordinate_columns(
        header
    )
