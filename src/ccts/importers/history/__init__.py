"""Wind history from the tables that system operators and forecasters publish."""

from ccts.importers.history.importer import load_history

__all__ = ["load_history"]
