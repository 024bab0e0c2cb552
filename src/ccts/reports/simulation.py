"""The answer that a simulation's report leads with."""

from collections.abc import Iterator

from ccts.domain.recourse import operating_terms
from ccts.domain.several_policies import policy_called
from ccts.reports.blocks import Fact, Headline, Tone, Verdict
from ccts.reports.text import counted, duration, energy, money, percent, stated
from ccts.reports.titles import case_title
from ccts.results.policies import each_policy
from ccts.results.simulation import Frequency, Simulation
from ccts.uncertainty.history import HistoryDistribution

_FORESIGHT = (
    "Each outcome is dispatched with foresight of its own wind over the whole horizon. An "
    "operator without it may lose more load, and pay more."
)
_BASES = {
    "draws": "The draws are fresh, from the case's distribution.",
    "scenarios": "Given scenarios certify nothing: these counts are about them alone.",
    "actual": "One day says nothing of a risk: for many days, use ccts backtest.",
}
_FITTED = "The draws are fresh, from a model fitted to the history: real days may differ."
_REMEDY = (
    "The schedule was solved under the recourse shortage, which commits no unit to replace "
    "missing wind. To do that, solve with --recourse redispatch --imbalance-risk 0.01."
)


def simulation_headline(simulation: Simulation) -> Headline:
    subtitle = f"Simulation in {duration(simulation.seconds)}: {_outcomes(simulation)}"
    facts = list(_facts(simulation))
    return Headline(case_title(simulation.case), subtitle, facts, _verdict(simulation))


def _outcomes(simulation: Simulation) -> str:
    if simulation.source == "actual":
        return f"the real wind of {simulation.date or 'one day'}"
    noun = "fresh draw" if simulation.source == "draws" else "given scenario"
    return counted(simulation.outcomes, noun)


def _facts(simulation: Simulation) -> Iterator[Fact]:
    many, interval = simulation.outcomes > 1, simulation.cost_interval
    detail = "mean over the outcomes" if many else "as operated"
    if interval is not None:
        level = stated(simulation.settings.confidence)
        detail = f"mean; {level} interval {money(interval[0])} to {money(interval[1])}"
    yield Fact("Cost", money(simulation.cost), detail)
    for label, often, mwh in (
        ("Lost load", simulation.lost_load_risk, simulation.lost_load_mwh),
        ("Power dumped", simulation.dumping_risk, simulation.dumped_mwh),
    ):
        if many:
            mean = f"of the outcomes; {energy(mwh)} on average over all"
            yield Fact(label, percent(often.estimate, 2), mean)
        else:
            yield Fact(label, energy(mwh))
    count = len(simulation.case.policies)
    for index, risk in enumerate(each_policy(simulation.risk, count)):
        name = "Policy" if count == 1 else f"Policy {index + 1}"
        if risk is not None and many:
            how = "by the wind used, or by imbalance"
            yield Fact(f"{name} broken", percent(risk.estimate, 2), how)
        elif risk is not None:
            yield Fact(name, "broken" if risk.count else "held", "by the wind used and the balance")
    if simulation.utilization is not None:
        curtailed = f"{'on average; ' * many}{energy(simulation.curtailed_mwh)} curtailed"
        yield Fact("Wind used", percent(simulation.utilization), curtailed)


def _verdict(simulation: Simulation) -> Verdict:
    case, imbalance = simulation.case, simulation.imbalance_risk
    promises = [("imbalance", imbalance, operating_terms(case).imbalance_risk)]
    for index, risk in enumerate(each_policy(simulation.risk, len(case.policies))):
        if risk is not None:
            which = policy_called(index, len(case.policies))
            which = f"the worst group of {which}" if risk.groups > 1 else which
            most = case.policies[index].risk if simulation.redispatched else None
            promises.append((f"the wind used breaking {which}", risk, most))
    evidence, tones = [], set()
    for what, often, promised in promises if simulation.source == "draws" else ():
        tone, words = _against(often, promised)
        tones.add(tone)
        evidence.append(
            f"The risk of {what} is measured at {percent(often.estimate, 2)}, and is at most "
            f"{percent(often.upper_limit, 2)} at {stated(simulation.settings.confidence)} "
            f"confidence. {words}"
        )
    is_fitted = simulation.source == "draws" and isinstance(case.uncertainty, HistoryDistribution)
    evidence += [_FITTED if is_fitted else _BASES[simulation.source], _FORESIGHT]
    if imbalance.count and not simulation.redispatched:
        evidence.append(_REMEDY)
    if imbalance.count and (promises[0][2] is None or simulation.source != "draws"):
        tones.add("doubtful")
    overall: Tone = "bad" if "bad" in tones else "doubtful" if "doubtful" in tones else "plain"
    return Verdict(overall, _title(simulation), evidence)


def _against(often: Frequency, promised: float | None) -> tuple[Tone, str]:
    if promised is None or often.lower_limit is None or often.upper_limit is None:
        return "plain", "The schedule made no promise about this risk."
    if often.lower_limit > promised:
        return "bad", f"It is above the {stated(promised)} promised."
    if often.upper_limit <= promised:
        return "plain", f"That is within the {stated(promised)} promised."
    return (
        "doubtful",
        f"These draws do not settle whether it is within the {stated(promised)} promised.",
    )


def _title(simulation: Simulation) -> str:
    lost, dumped = simulation.lost_load_risk.count, simulation.dumping_risk.count
    if simulation.source == "actual":
        events = [words for words, n in (("load is lost", lost), ("power is dumped", dumped)) if n]
        return f"In {_outcomes(simulation)}, {' and '.join(events) or 'all load is served'}"
    if not lost and not dumped:
        return f"No load is lost in {_outcomes(simulation)}"
    title = f"Load is lost in {f'{lost:,}' if lost else 'none'} of {_outcomes(simulation)}"
    return f"{title}, and power is dumped in {dumped:,}" if dumped else title
