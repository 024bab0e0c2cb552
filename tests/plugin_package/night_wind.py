import attrs
import numpy as np

import ccts


@attrs.frozen(kw_only=True)
class NightPolicy(ccts.ChanceConstraintPolicy):
    """Commit the wind in each of the first periods."""

    until_period: int = 6

    def groups(self, case):
        yield [ccts.Row.total(case, period=t) for t in range(1, self.until_period + 1)]


@attrs.frozen(kw_only=True)
class AntitheticSampler(ccts.ScenarioSampler):
    """Each point, and its mirror image."""

    def sample(self, case, count, rng):
        wind = case.uncertainty
        points = rng.random(((count + 1) // 2, wind.dimension(case)))
        return wind.transform(case, np.concatenate([points, 1 - points])[:count])
