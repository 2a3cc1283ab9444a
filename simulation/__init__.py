"""The Mesa model, its outcomes, and the analyses and sweeps built on it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cresim.simulation.model import NegotiationModel

__all__ = ["NegotiationModel"]


def __getattr__(name: str) -> Any:
    # Importing Mesa takes a second, which reading a saved result should not pay.
    if name == "NegotiationModel":
        from cresim.simulation.model import NegotiationModel

        return NegotiationModel
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
