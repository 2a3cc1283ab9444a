"""The best share to offer a buyer with a fixed least share, given its answers so far."""

from functools import cache, lru_cache

import numpy as np

from cresim.agents.people import ACCEPTANCE

STEPS = 100
History = tuple[tuple[float, bool], ...]


def bounds(history: History) -> tuple[int, int]:
    """In steps: the most that it refused, or -1, and the least that it accepted, or all."""
    refused, accepted = -1, STEPS + 1
    for share, yes in history:
        step = round(share * STEPS)
        if step <= refused if yes else step >= accepted:  # a contradiction
            refused, accepted = -1, STEPS + 1
        refused, accepted = (
            (refused, min(accepted, step)) if yes else (max(refused, step), accepted)
        )
    return refused, min(accepted, STEPS)


@lru_cache(maxsize=4096)
def best_share(prior: str, history: History, years_left: int) -> float:
    refused, accepted = bounds(history)
    if refused == STEPS or not accepted:
        return accepted / STEPS
    below = _accepting(prior)
    prior = prior if below[accepted + 1] > below[refused + 1] else "flat"
    return (_plan(prior, years_left)[1].item(refused + 1, accepted + 1) - 1) / STEPS


@cache
def _accepting(prior: str) -> np.ndarray:
    """The part of buyers who accept each step, from -1 on."""
    return np.append(0, np.interp(np.arange(STEPS + 1) / STEPS, *ACCEPTANCE[prior]))


@cache
def _plan(prior: str, years: int) -> tuple[np.ndarray, np.ndarray]:
    """For each pair of bounds: what the vendor expects to keep times their chance, and its offer.

    Backward induction. Every index is a step plus one; the axes are low, high and the offer.
    """
    index = np.arange(STEPS + 2)
    later = _plan(prior, years - 1)[0] if years > 1 else np.zeros((STEPS + 2, STEPS + 2))
    below = _accepting(prior)
    if_accepted = (below - below[:, None]) * (1 - (index - 1) / STEPS) + later
    between = (index > index[:, None, None]) & (index <= index[None, :, None])
    values = np.where(between, if_accepted[:, None, :] + later.T[None, :, :], -1.0)
    best = values.max(2)
    highest = STEPS + 1 - (values >= best[..., None] - 1e-12)[..., ::-1].argmax(2)
    return np.maximum(best, 0), highest
