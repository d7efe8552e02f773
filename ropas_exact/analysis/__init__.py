"""What goes past the paper: certificates, distributions, heuristics, explanations and search."""

from ropas_exact.analysis.census.families import FAMILIES, family
from ropas_exact.analysis.census.greatest import GreatestRatio
from ropas_exact.analysis.census.posets import posets
from ropas_exact.analysis.census.questions import p_dependent, redundancy, worst_ratio
from ropas_exact.analysis.census.search import SearchResult, search
from ropas_exact.analysis.certificates.certificate import check_certificate, write_certificate
from ropas_exact.analysis.distributions.deadline import DeadlineSolution, solve_deadline
from ropas_exact.analysis.distributions.distribution import Distribution, distribution
from ropas_exact.analysis.distributions.simulation import Simulation, simulate
from ropas_exact.analysis.explanation.losses import PolicyExplanation, StateLoss, explain_policy
from ropas_exact.analysis.explanation.optimum_table import optimum_table
from ropas_exact.analysis.explanation.ranked_assignments import (
    AssignmentFormula,
    Explanation,
    FormulaExplanation,
    RankedAssignment,
)
from ropas_exact.analysis.explanation.sharing import Sharing, sharing
from ropas_exact.analysis.explanation.state import explain
from ropas_exact.analysis.explanation.table_formats import Table, TableRow
from ropas_exact.analysis.heuristics.assessment import Assessment, PolicyResult, assess
from ropas_exact.analysis.heuristics.policies import POLICIES, policy, policy_formula
from ropas_exact.solvers.bounds.load import lower_bound

__all__ = [
    "FAMILIES",
    "POLICIES",
    "Assessment",
    "AssignmentFormula",
    "DeadlineSolution",
    "Distribution",
    "Explanation",
    "FormulaExplanation",
    "GreatestRatio",
    "PolicyExplanation",
    "PolicyResult",
    "RankedAssignment",
    "SearchResult",
    "Sharing",
    "Simulation",
    "StateLoss",
    "Table",
    "TableRow",
    "assess",
    "check_certificate",
    "distribution",
    "explain",
    "explain_policy",
    "family",
    "lower_bound",
    "optimum_table",
    "p_dependent",
    "policy",
    "policy_formula",
    "posets",
    "redundancy",
    "search",
    "sharing",
    "simulate",
    "solve_deadline",
    "worst_ratio",
    "write_certificate",
]
