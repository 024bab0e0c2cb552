"""Tables as people save them: CSV, TSV and workbooks, in any locale."""

from ccts.io.tables.options import TableOptions
from ccts.io.tables.reading import read_dated_tables, read_table
from ccts.io.tables.table import Table

__all__ = ["Table", "TableOptions", "read_dated_tables", "read_table"]
