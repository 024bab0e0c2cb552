"""Cases from MATPOWER's .m files, and from the tables that make them wind studies."""

from ccts.importers.matpower.importer import import_matpower

__all__ = ["import_matpower"]
