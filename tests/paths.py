from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "examples" / "cases"
DATA = ROOT / "tests" / "data"
STORED_FILES = sorted(DATA.glob("version-1*/*.json"))
