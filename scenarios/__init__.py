"""What a valid scenario is, and how to read, calibrate or generate one."""

from cresim.scenarios.errors import InputError, InputWarning
from cresim.scenarios.scenario import Scenario
from cresim.scenarios.sources import load

__all__ = ["InputError", "InputWarning", "Scenario", "load"]
