"""The example of Yao and Chiou (2009), at its two levels of setup cost."""

import numpy as np

from cresim.scenarios.scenario import Scenario, numbered
from cresim.scenarios.settings import DEFAULTS

DEFAULT_SCENARIO = "yao-chiou"
BUILT_IN = {
    DEFAULT_SCENARIO: {"major_setup": 200.0, "minor_setup": 500.0},
    "yao-chiou-high-setup": {"major_setup": 5000.0, "minor_setup": 5000.0},
}


def built_in(name: str) -> Scenario:
    columns = {
        "demand": np.arange(1, 11) * 1e6,
        "order_cost": np.array([100.0, 1000, 100, 5000, 100, 2000, 100, 5000, 100, 1000]),
    }
    settings = DEFAULTS.model_copy(update={"holding_rate": 0.1, **BUILT_IN[name]})
    return Scenario(name, settings, numbered(10), columns)
