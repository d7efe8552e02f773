"""The JSON of the estimates that stand beside an optimum or its bounds."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ropas_exact.cli.output import simulation_json
from ropas_exact.model.numerals import decimal_text, fraction_text

if TYPE_CHECKING:
    from ropas_exact.analysis.heuristics.estimates import SimulatedPolicy


def best_estimate_json(simulated: "SimulatedPolicy | None") -> dict[str, Any]:
    """Return the key `best_estimate`, if a policy was simulated."""
    if simulated is None:
        return {}
    return {"best_estimate": {"policy": simulated.name, **simulation_json(simulated.games)}}


def pert_json(pert: Fraction, lower: Fraction, upper: Fraction | float) -> dict[str, str]:
    """Return PERT's estimate, with its ratio to an optimum that has these bounds."""
    from ropas_exact.analysis.heuristics.estimates import ratio_range  # `solve` starts without it

    least, most = ratio_range(pert, lower, upper)
    document = {"estimate": fraction_text(pert), "decimal": decimal_text(pert, 17)}
    if least == most:
        document["ratio"] = fraction_text(most)
    else:
        document["ratio_lower"] = decimal_text(least, 17, "down")
        document["ratio_upper"] = decimal_text(most, 17, "up")
    return document
