"""Other ways to solve Problem P, which share no code with cresim. The tests use them too.

Each takes arrays D, K, h and A, the major setup, the minimum saving and the epochs.
"""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array


def equation_17(D, K, h, saving, epoch, discount):
    """The largest multiplier that a discount buys, as the paper writes it."""
    H = D * h / 2
    P = D * discount + (1 - saving) * 2 * np.sqrt(K * H)
    return np.floor((P + np.sqrt(P * P - 4 * K * H)) / (2 * H * epoch))


def _need(D, K, H, saving, interval):
    return (K / interval + H * interval - (1 - saving) * 2 * (K * H) ** 0.5) / D


def _own(K, H, epoch):
    return np.maximum(1, np.ceil(np.sqrt(K / H / epoch**2 + 0.25) - 0.5))


def milp_cost(D, K, h, A, major, saving, epochs):
    """One MILP an epoch, with a binary for each buyer and multiplier."""
    return min(_milp_epoch(D, K, h, A, major, saving, epoch) for epoch in epochs)


def _milp_epoch(D, K, h, A, major, saving, T):
    H, buyers = D * h / 2, len(D)
    own = _own(K, H, T)
    # HiGHS is told the discount's range: past it, the bill alone outweighs every possible move.
    lowest = _need(D, K, H, saving, own * T).max()
    highest = lowest + (A / (own * T)).sum() / D.sum()
    most = np.maximum(own, equation_17(D, K, h, saving, T, highest + 1e-12))
    who = np.repeat(np.arange(buyers), (most - own + 1).astype(int))
    n = np.concatenate([np.arange(low, high + 1) for low, high in zip(own, most, strict=True)])
    needs = _need(D[who], K[who], H[who], saving, n * T)
    # The last variable is the discount's bill, in money, which keeps the problem well scaled.
    columns, shape = np.arange(len(n)), (buyers, len(n) + 1)
    pick_one = coo_array((np.ones(len(n)), (who, columns)), shape)
    rows = np.append(who, np.arange(buyers)), np.append(columns, np.full(buyers, len(n)))
    satisfied = coo_array((np.append(needs * D.sum(), -np.ones(buyers)), rows), shape)
    binary = np.append(np.ones(len(n)), 0)
    result = milp(
        np.append(A[who] / (n * T), 1),
        constraints=[LinearConstraint(pick_one, 1, 1), LinearConstraint(satisfied, ub=0)],
        integrality=binary,
        bounds=Bounds(np.where(binary, 0, lowest * D.sum()), np.where(binary, 1, np.inf)),
        options={"mip_rel_gap": 1e-9},
    )
    assert result.success, result.message
    return major / T + result.fun


def papers_steps_cost(D, K, h, A, major, saving, epochs):
    """The paper's search in plain Python: visit each breakpoint in turn, up to its upper limit."""
    buyers = [(d, k, d * r / 2, a) for d, k, r, a in zip(*map(list, (D, K, h, A)), strict=True)]
    buyers = [tuple(map(float, buyer)) for buyer in buyers]
    independent = sum((major + a) / math.sqrt(k / H) for _, k, H, a in buyers)
    best = math.inf
    for T in epochs:
        n = [int(_own(k, H, T)) for _, k, H, _ in buyers]
        Z = max(_need(d, k, H, saving, m * T) for (d, k, H, _), m in zip(buyers, n, strict=True))
        last_bound = math.inf
        while True:
            cost = bound = major / T
            following = math.inf
            for i, (d, k, H, a) in enumerate(buyers):
                P = d * Z + (1 - saving) * 2 * math.sqrt(k * H)
                unrounded = (P + math.sqrt(max(P * P - 4 * k * H, 0))) / (2 * H * T)
                n[i] = max(n[i], math.floor(unrounded + 1e-9))
                cost += d * Z + a / (n[i] * T)
                bound += d * Z + a / (unrounded * T)
                following = min(following, _need(d, k, H, saving, (n[i] + 1) * T))
            best = min(best, cost)
            if bound > max(independent, best) and bound > last_bound:
                break
            Z, last_bound = following, bound
    return best
