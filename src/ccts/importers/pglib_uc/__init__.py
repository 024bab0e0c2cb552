"""Cases from pglib-uc, the IEEE PES unit commitment benchmark library."""

from ccts.importers.pglib_uc.importer import import_pglib_uc

__all__ = ["import_pglib_uc"]
