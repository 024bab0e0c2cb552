"""The pages that are made from the code. To remake them: python -m docs.generate"""

from pathlib import Path

from docs.generate import commands, formats, reference


def files():
    """Each page's path, and the text that it should have."""
    pages = {"formats.md": formats, "reference.md": reference, "commands.md": commands}
    return {Path(__file__).parents[1] / name: maker.page() for name, maker in pages.items()}
