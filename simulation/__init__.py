"""The Mesa models, their outcomes, and the analyses and sweeps built on them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cresim.simulation.model import NegotiationModel
    from cresim.simulation.years import YearsModel

__all__ = ["NegotiationModel", "YearsModel"]


def __getattr__(name: str) -> Any:
    # Importing Mesa takes a second, which reading a saved result should not pay.
    if module := {"NegotiationModel": "model", "YearsModel": "years"}.get(name):
        return getattr(import_module(f"cresim.simulation.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
