"""Makes the behaviour or strategy that a setting names, and checks what a user's own returns."""

import copy
import math
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from numbers import Real
from types import ModuleType
from typing import Any

import numpy as np

from cresim.agents import behaviours, strategies
from cresim.scenarios import InputError
from cresim.scenarios.players import Labelled, label


def _classes_in(module: ModuleType) -> dict[str, Any]:
    players = {name: item for name, item in vars(module).items() if hasattr(item, "respond")}
    return {name.lower(): item for name, item in players.items() if is_dataclass(item)}


BEHAVIOURS, STRATEGIES = _classes_in(behaviours), _classes_in(strategies)
_SETTINGS_OF = {
    cls: [field.name for field in fields(cls)]
    for cls in (*BEHAVIOURS.values(), *STRATEGIES.values())
}


def make(choice: Any, built_in: dict[str, Any], setting: Callable[[str], Any]) -> Any:
    """A fresh player, so that no state passes between buyers, epochs or runs."""
    if isinstance(choice, str):
        cls = built_in[choice]
        return cls(*map(setting, _SETTINGS_OF[cls]))
    choice = choice.player if isinstance(choice, Labelled) else choice
    if built_in is STRATEGIES and not callable(getattr(choice, "propose", None)):
        raise InputError("vendor_strategy: a strategy of your own needs a propose method.")
    if not isinstance(choice, type):
        try:
            return _Checked(copy.deepcopy(choice))
        except Exception as error:
            raise InputError(
                f"Your {label(choice)} cannot be copied for each negotiation ({error}). "
                "Keep open files, locks and the like out of its attributes."
            ) from error
    try:
        return _Checked(choice())
    except TypeError as error:
        raise InputError(f"{choice.__name__}() failed: {error}. Pass an instance.") from error


class _Checked:
    """Hands a user's object its own copy of each view, since the agents reuse theirs."""

    def __init__(self, player: Any) -> None:
        self.player = player

    def respond(self, view: Any, *share: float) -> bool:
        answer = self.player.respond(copy.copy(view), *share)
        if not isinstance(answer, bool | np.bool_):
            raise self._fault("respond", answer, "True or False")
        return bool(answer)

    def propose(self, view: Any) -> float | None:
        share = self.player.propose(copy.copy(view)) if hasattr(self.player, "propose") else None
        if share is None:
            return None
        if (
            isinstance(share, bool)
            or not isinstance(share, Real)
            or not 0 <= float(share) < math.inf
        ):
            raise self._fault("propose", share, "None, or a share of the pie that is 0 or more")
        return float(share)

    def _fault(self, method: str, answer: object, wanted: str) -> InputError:
        return InputError(
            f"{type(self.player).__name__}.{method} returned {answer!r}. It must return {wanted}."
        )
