import gc

import pytest

from ccts.model.garbage import uncollected


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_left_as_it_was_even_by_an_error(enabled):
    @uncollected()
    def fail():
        raise KeyError(gc.isenabled())

    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(KeyError, match="False"):
            fail()
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
