"""Cases from Egret's unit commitment data."""

from ccts.importers.egret.importer import import_egret

__all__ = ["import_egret"]
