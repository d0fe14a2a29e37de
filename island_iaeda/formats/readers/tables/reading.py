"""Which kind of table it is: points, segments, stops, edges or a matrix."""

from typing import Any

from island_iaeda.formats.readers.tables.cells import Cells
from island_iaeda.formats.readers.tables.edges import is_edge_table, read_edge_table
from island_iaeda.formats.readers.tables.matrix import read_matrix_table
from island_iaeda.formats.readers.tables.points import read_point_table
from island_iaeda.formats.readers.tables.segments import read_segment_table
from island_iaeda.formats.readers.tables.stops import read_stop_table
from island_iaeda.formats.readers.tables.trimming import squared, without_counts
from island_iaeda.options.table import OF_COSTS, ReadOptions


def read_table(name: str, table: Cells, options: ReadOptions) -> Any:
    """A `Found`, or else `Stops` if the costs come from elsewhere."""
    if segments := read_segment_table(name, table, options):
        return segments
    if options.has_costs:
        return read_stop_table(name, table, options)
    table = without_counts(table, options)
    if is_edge_table(table, options):
        return read_edge_table(name, table, options)
    if options.matrix:
        table, note = squared(table, options)
        return read_matrix_table(name, table, options).noting(note)
    options.refuse("points. For a table of distances, pass --matrix", *OF_COSTS)
    return read_point_table(name, table, options)
