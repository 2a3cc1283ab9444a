"""The mathematics, on NumPy arrays. `docs/model.md` explains it."""

from cresim.solver.curve import CostCurve
from cresim.solver.plans import Plan
from cresim.solver.solve import (
    cooperative_by_epoch,
    cost_curve,
    solve_cooperative,
    solve_first_best,
    solve_independent,
    solve_stackelberg,
    stackelberg_by_epoch,
)

__all__ = [
    "CostCurve",
    "Plan",
    "cooperative_by_epoch",
    "cost_curve",
    "solve_cooperative",
    "solve_first_best",
    "solve_independent",
    "solve_stackelberg",
    "stackelberg_by_epoch",
]
