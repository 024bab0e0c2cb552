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


def test_the_collector_ends_enabled_if_another_thread_s_pause_ends_as_this_one_begins(monkeypatch):
    def look_then_let_the_other_end():
        gc.enable()
        return False

    try:
        with monkeypatch.context() as patch:
            patch.setattr(gc, "isenabled", look_then_let_the_other_end)
            with uncollected():
                pass
        assert gc.isenabled()
    finally:
        gc.enable()
