"""Tables as people save them: CSV, TSV and xlsx, in any locale."""

from ccts.io.tables.options import TableOptions
from ccts.io.tables.table import Table, read_table

__all__ = ["Table", "TableOptions", "read_table"]
