"""Which kind of table it is: points, edges or a matrix."""

from island_iaeda.formats.contents import Found
from island_iaeda.formats.readers.tables.cells import Cells
from island_iaeda.formats.readers.tables.edges import is_edge_table, read_edge_table
from island_iaeda.formats.readers.tables.matrix import read_matrix_table
from island_iaeda.formats.readers.tables.points import read_point_table
from island_iaeda.formats.readers.tables.trimming import squared, without_counts
from island_iaeda.options.table import OF_COSTS, ReadOptions


def read_table(name: str, table: Cells, options: ReadOptions) -> Found:
    table = without_counts(table, options)
    if is_edge_table(table, options):
        return read_edge_table(name, table, options)
    if options.matrix:
        table, note = squared(table, options)
        return read_matrix_table(name, table, options).noting(note)
    options.refuse("points. For a table of distances, pass --matrix", *OF_COSTS)
    return read_point_table(name, table, options)
