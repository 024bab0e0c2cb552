import os
from pathlib import Path

import hypothesis
import pytest

from ccts.io.documents import load_case
from tests.paths import CASES

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def external_data():
    """The folder of other people's data, which the repository does not hold."""
    if not os.environ.get("CCTS_DATA"):
        pytest.skip("needs third-party data: set CCTS_DATA (see docs/development.md)")
    return Path(os.environ["CCTS_DATA"])


@pytest.fixture(scope="session")
def six_bus():
    return load_case(CASES / "six-bus.json")
