from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "examples" / "cases"
DATA = ROOT / "tests" / "data"
