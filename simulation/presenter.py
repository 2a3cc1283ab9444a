"""How an Outcome prints and saves itself, though this folder knows no printing."""

from collections.abc import Callable
from typing import Any

answer_to: Callable[[Any], Any]  # the interface puts its own here when `cresim` is imported
