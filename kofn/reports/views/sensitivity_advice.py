"""What a sensitivity study says to do, and what the doubt in the data costs.

How often a design is exactly the optimum says little: among many near ties it may never be. What
matters is whether it keeps the requirements, and how far behind the best it falls, its *regret*.
"""

from kofn.core.resource_units import with_unit
from kofn.reports.pieces.common import cost_unit
from kofn.reports.pieces.summary import Json
from kofn.reports.pieces.system_tables import counts_units
from kofn.reports.pieces.wording import count, number, percent, quantity, series, term
from kofn.reports.plots.drivers import driver_name
from kofn.reports.views.sensitivity_tables import rated_text
from kofn.systems.spec.system import COMPLEMENTS

_USUAL_CONFIDENCE = 0.9
_SMALL_REGRET = 0.1
RULE = (
    "The advice is to keep the design if it meets the requirements in "
    f"{percent(_USUAL_CONFIDENCE)} of runs, or in the share asked for, and its mean regret is "
    f"{percent(_SMALL_REGRET)} at most."
)


def varied_text(study: Json) -> str:
    return series(f"{term(name)} ±{percent(share)}" for name, share in study["vary"].items())


def advice(study: Json, result: Json) -> str:
    if not result["runs"]:
        return "Time ran out before any run of the study finished."
    doubt, runs = f"With {varied_text(study)},", count(result["runs"], "run")
    if result["nominal_optimal_share"] is None:
        found = result["unlisted_share"] + sum(rival["share"] for rival in result["designs"])
        share = percent(min(1, found))
        return f"The data as given have no design. {doubt} {share} of {runs} have one."
    feasible = result["nominal_feasible_share"]
    holds = f"meets the requirements in {percent(feasible)} of {runs}"
    robust = result.get("robust")
    if robust and not robust["is_nominal"]:
        return (
            f"Build the robust design ({rated_text(robust, result)}){_premium(study, result)}. "
            f"{doubt} it meets the requirements in {percent(robust['feasible_share'])} of runs"
            f"{'' if robust['validated'] else ', short of the confidence asked for'}. "
            f"The design for the data as given {holds}."
        )
    if feasible < study.get("confidence", _USUAL_CONFIDENCE) and not (
        robust and robust["validated"]
    ):
        remedy = "" if "confidence" in study else " Give a confidence to get a design that holds."
        return f"Add a margin, or firm up the data. {doubt} the design {holds}.{remedy}"
    relative = result["relative_regret"]
    lead = "Keep the design."
    if relative and relative["mean"] > _SMALL_REGRET:
        drivers = [driver_name(one) for one in result["drivers"] if one["significant"]]
        lead = f"Firm up the data before you build{f', above all {drivers[0]}' if drivers else ''}."
    also = "" if feasible == 1 else f" It {holds}."
    return f"{lead} {doubt} {_cost_of_doubt(study['problem'], result, runs)}.{also}"


def _cost_of_doubt(problem: Json, result: Json, runs: str) -> str:
    regret, relative = result["regret"], result["relative_regret"]
    if not regret or not regret["max"]:
        return f"no other design does better in any of {runs}"
    index: str = problem.get("maximize", "")
    measure = term(COMPLEMENTS.get(index, index)) if index else "cost"
    if counts_units(problem, problem.get("minimize")):
        measure = "number of units"
    behind = "below" if index and index not in COMPLEMENTS else "above"
    sizes = [
        percent(relative[key]) if relative else number(regret[key], 3) for key in ("mean", "max")
    ]
    if measure == "cost" and relative:
        sizes[0] += f" ({with_unit(number(regret['mean'], 3), cost_unit(problem))})"
    return (
        f"its {measure} is on average {sizes[0]} {behind} the best that knowing the true data "
        f"would give, and {sizes[1]} in the worst of {runs}"
    )


def _premium(study: Json, result: Json) -> str:
    """What the robust design costs on top, where cost is the objective."""
    problem = study["problem"]
    if "maximize" in problem or "objective" not in result["nominal"]:
        return ""
    extra = result["robust"]["objective"] - result["nominal"]["objective"]
    return f", for a further {quantity(extra, cost_unit(problem))}" if extra > 0 else ""
