"""Cases from PyPSA networks, and results back into them."""

from ccts.importers.pypsa.importer import import_pypsa
from ccts.importers.pypsa.writing import write_pypsa

__all__ = ["import_pypsa", "write_pypsa"]
