"""Cases from the RTS-GMLC folder."""

from ccts.importers.rts_gmlc.importer import import_rts_gmlc

__all__ = ["import_rts_gmlc"]
