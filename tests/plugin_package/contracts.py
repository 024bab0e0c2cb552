from night_wind import AntitheticSampler, NightPolicy

import ccts


class TestNightPolicy(ccts.testing.PolicyContract):
    def make(self):
        return NightPolicy(utilization=0.8, risk=0.2, until_period=4)


class TestAntitheticSampler(ccts.testing.SamplerContract):
    def make(self):
        return AntitheticSampler()
