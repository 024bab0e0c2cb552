import numpy as np

import ccts
from ccts.solving.horizon.timeline import Timeline
from tests.solving.horizon.cases import random_long_case, search_of, six_bus


def test_columns_outside_a_table_take_the_period_of_their_rows():
    model = search_of(*six_bus(30, ccts.HourlyPolicy), 0.01).model
    period = Timeline(model).period
    assert (period[model.commitment.on] == np.arange(30)).all()
    assert (period[model.chance.levels] == np.arange(30)).all()


def test_a_window_is_that_part_of_the_whole_matrix():
    timeline = Timeline(search_of(*random_long_case(4), 0.01).model)
    whole = timeline.matrix
    values = np.random.default_rng(0).random(len(whole.costs))
    window = timeline.window(5, 9).holding(whole.rows @ values, values)
    assert set(window.columns) == set(np.flatnonzero(np.isin(timeline.period, range(5, 9))))
    assert set(window.rows) == set(whole.rows[:, window.columns].tocoo().row)
    part = whole.part(window.rows, window.columns, values)
    assert not (window.matrix.rows != part.rows).nnz
    for key in ("costs", "lower", "upper", "integer", "least", "most"):
        np.testing.assert_allclose(getattr(window.matrix, key), getattr(part, key), atol=1e-9)
