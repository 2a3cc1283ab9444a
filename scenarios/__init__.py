"""What a valid scenario is, and how to read, calibrate or generate one."""

from cresim.scenarios.errors import InputError, InputWarning
from cresim.scenarios.loading import load
from cresim.scenarios.scenario import Scenario

__all__ = ["InputError", "InputWarning", "Scenario", "load"]
