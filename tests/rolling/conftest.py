import pytest

import ccts


@pytest.fixture
def rolled(here):
    """Rolls in this process, and expects whatever was kept to pass the check."""

    def rolled(case, window, step, settings=None, **options):
        settings = settings or ccts.Settings(gap=0)
        found = ccts.roll(case, settings, here, window_hours=window, step_hours=step, **options)
        assert found.schedule is None or ccts.check(found) == ()
        return found

    return rolled
