"""The few statistics that the analyses share."""

import math

import numpy as np

Z_95 = 1.959963984540054


def wilson_interval(rate: float, trials: int) -> tuple[float, float]:
    """A 95% interval for a chance, which stays sensible near 0 and 1."""
    pull = Z_95**2 / trials
    centre = (rate + pull / 2) / (1 + pull)
    half = math.sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return (centre - half if rate > 0 else 0.0), (centre + half if rate < 1 else 1.0)


def gini(amounts: np.ndarray) -> float | None:
    """0 if all are equal, near 1 if one has everything; None if there is nothing to share."""
    rising = np.sort(np.maximum(amounts, 0))
    size, total = len(rising), rising.sum()
    if not total > 0:
        return None
    return max(0.0, float(((2 * np.arange(size) + 1 - size) * rising).sum() / (size * total)))


def mean_and_interval(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Over the first axis: the mean, and the ends of its 95% interval; NaN for one sample."""
    from scipy.special import stdtrit

    mean, size = samples.mean(0), len(samples)
    half = stdtrit(size - 1, 0.975) * samples.std(0, ddof=1) / size**0.5 if size > 1 else np.nan
    return mean, mean - half, mean + half
