"""The vendor, the buyers, and the two interfaces for a bargainer of your own."""

from cresim.agents.behaviours import Behaviour, BuyerView
from cresim.agents.strategies import Strategy, VendorView

__all__ = ["Behaviour", "BuyerView", "Strategy", "VendorView"]
