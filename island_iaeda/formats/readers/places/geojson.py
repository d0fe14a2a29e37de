"""GeoJSON points (RFC 7946). Each feature's properties are kept, to be written back."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from island_iaeda.errors import InputError
from island_iaeda.formats.contents import Points
from island_iaeda.formats.degrees import is_geographic
from island_iaeda.formats.readers.places.points import Place, as_points, pass_over
from island_iaeda.options.table import ReadOptions


def as_geojson(document: Any) -> dict[str, Any] | None:
    """The document, if it is GeoJSON. A list of features becomes a collection."""
    if isinstance(document, list):
        has_features = (
            bool(document) and isinstance(document[0], dict) and "geometry" in document[0]
        )
        return {"features": document} if has_features and as_geojson(document[0]) else None
    parts = {"features", "geometries", "geometry", "coordinates"}
    return document if "type" in document and parts & document.keys() else None


def read_geojson(path: Path, document: dict[str, Any], options: ReadOptions) -> Points:
    places, features, note = [], [], ""
    try:
        lone = document if "geometry" in document else {"geometry": document}
        for number, feature in enumerate(document.get("features", [lone]), 1):
            facts, geometry = dict(feature.get("properties") or {}), feature["geometry"] or {}
            for part in geometry.get("geometries") or [geometry]:
                kind, positions = part.get("type"), part.get("coordinates")
                if not positions or kind not in ("Point", "MultiPoint"):
                    what = f"feature {number} {facts.get('name', '')}".strip()
                    note = pass_over(path, what, kind if positions else "empty", options)
                    continue
                for x, y, *_ in [positions] if kind == "Point" else positions:
                    places.append(Place(y, x, facts))
                    own_id = {"id": feature["id"]} if "id" in feature else {}
                    features.append(own_id | {"properties": facts})
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{path}: is not GeoJSON, after {len(places)} points") from None
    is_projected = bool(document.get("crs")) and not is_geographic(json.dumps(document["crs"]))
    found = as_points(path, "GeoJSON points", places, options, is_projected).noting(note)
    return dataclasses.replace(found, properties=json.dumps(features))
