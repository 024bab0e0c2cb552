"""Cases from pandapower networks."""

from ccts.importers.pandapower.importer import import_pandapower

__all__ = ["import_pandapower"]
