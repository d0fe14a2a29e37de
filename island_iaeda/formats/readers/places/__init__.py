"""Places in JSON and XML: GeoJSON, GPX and KML."""
