"""What a sensitivity study says to do, and what the doubt in the data costs.

How often a design is exactly the optimum says little: among many near ties it may never be. What
matters is whether it keeps the requirements, and how far behind the best it falls, its *regret*.
"""

from kofn.analysis.account import AllocationAnalysis, StudyAnalysis
from kofn.reports.pieces.system_words import index_term, measure_of
from kofn.reports.pieces.wording import count, estimate, percent, quantity, rounded, series, term
from kofn.reports.plots.drivers import driver_name
from kofn.reports.views.decision import decision
from kofn.reports.views.sensitivity_tables import changes_text
from kofn.sensitivity.result import RobustDesign
from kofn.sensitivity.spec import SensitivitySpec
from kofn.systems.spec.system import COMPLEMENTS

_USUAL_CONFIDENCE = 0.9
_SMALL_REGRET = 0.1
RULE = (
    "The advice is to keep the design if it meets the requirements in "
    f"{percent(_USUAL_CONFIDENCE)} of runs, or in the share asked for, and its mean regret is "
    f"{percent(_SMALL_REGRET)} at most."
)


def varied_text(problem: SensitivitySpec) -> str:
    return series(f"{term(name)} ±{percent(share, 6)}" for name, share in problem.vary.items())


def advice(study: StudyAnalysis) -> tuple[str, str]:
    """Return what to do, and why."""
    problem, result = study.problem, study.result
    if not result.runs:
        return "The study ended before any of its runs finished.", ""
    doubt, runs = f"With {varied_text(problem)},", count(result.runs, "run")
    if (feasible := result.nominal_feasible_share) is None:
        share = percent(min(1, result.unlisted_share + sum(one.share for one in result.designs)))
        verb = "have no design" if result.nominal.status == "infeasible" else "gave no design"
        return f"The data as given {verb}.", f"{doubt} {share} of {runs} have one."
    holds = f"meets the requirements in {percent(feasible)} of {runs}"
    robust = result.robust
    if robust and not robust.is_nominal:
        short = "" if robust.validated else ", short of the confidence asked for"
        return (
            f"Build the robust design: {changes_text(robust, result)}{_premium(study, robust)}.",
            f"{doubt} it meets the requirements in {percent(robust.feasible_share)} of runs"
            f"{short}. The design for the data as given {holds}.",
        )
    if feasible < (problem.confidence or _USUAL_CONFIDENCE) and not (robust and robust.validated):
        remedy = "" if problem.confidence else " Give a confidence to get a design that holds."
        return "Add a margin, or firm up the data.", f"{doubt} the design {holds}.{remedy}"
    lead = "Keep the design."
    if isinstance(study.nominal, AllocationAnalysis) and study.nominal.problem.has_installed:
        # By itself, that would read as advice to add nothing.
        action, _ = decision(study.nominal)
        lead = (
            action
            if action.startswith(("Keep", "Do not"))
            else f"Keep the design: {action[0].lower()}{action[1:]}"
        )
    if result.relative_regret and result.relative_regret.mean > _SMALL_REGRET:
        drivers = [driver_name(one) for one in result.drivers if one.significant]
        lead = f"Firm up the data before you build{f', above all {drivers[0]}' if drivers else ''}."
    also = "" if feasible == 1 else f" It {holds}."
    return lead, f"{doubt} {_cost_of_doubt(study, runs, always_holds=feasible == 1)}.{also}"


def _cost_of_doubt(study: StudyAnalysis, runs: str, *, always_holds: bool) -> str:
    regret, relative = study.result.regret, study.result.relative_regret
    among = runs if always_holds else "the runs in which it holds"
    if not regret or not regret.max:
        return f"no other design does better in any of {among}"
    measure, behind, unit = "total cost", "above", study.cost_unit
    if isinstance(study.nominal, AllocationAnalysis):
        problem = study.nominal.problem
        if index := problem.maximize:
            measure = index_term(COMPLEMENTS.get(index, index), problem)
            behind = "above" if index in COMPLEMENTS else "below"
        elif problem.failure_loss is None:
            measure = measure_of(problem, problem.minimize or "")
    mean, worst = (
        (percent(relative.mean, 2), percent(relative.max, 2))
        if relative
        else (rounded(regret.mean), rounded(regret.max))
    )
    if unit and relative:
        mean += f" ({estimate(regret.mean, unit, 2)})"
    return (
        f"its {measure} is on average {mean} {behind} the best that knowing the true data "
        f"would give, and {worst} in the worst of {among}"
    )


def _premium(study: StudyAnalysis, robust: RobustDesign) -> str:
    """Return what the robust design costs on top, where cost is the objective."""
    if not isinstance(study.nominal, AllocationAnalysis) or study.nominal.problem.maximize:
        return ""
    problem = study.nominal.problem
    if (extra := robust.objective - (study.nominal.result.objective or 0)) <= 0:
        return ""
    is_sum = problem.failure_loss is None and not problem.by_life_cycle
    amount = (quantity if is_sum else estimate)(extra, study.cost_unit)
    if study.cost_unit is None or not is_sum:
        amount += f" in {measure_of(problem, problem.minimize or '')}"
    return f", for a further {amount}"
