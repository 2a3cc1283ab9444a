"""What share people accept when they divide a windfall. They were not purchasing managers.

`paid` summarises 998 answers for real money in the ultimatum games of Slonim and Roth (1998) and
Cameron (1999), from the replication data of Andersen, Ertaç, Gneezy, Hoffman and List (2011).
`online` summarises 5,993 least shares stated by MobLab players (Mei, Xie, Yuan and Jackson 2024).
"""

from bisect import bisect_left

# Shares, and the part of people who accept each; linear in between.
ACCEPTANCE = {
    "paid": (
        (0, 0.12, 0.23, 0.35, 0.43, 0.5, 0.7),
        (0.07, 0.25, 0.48, 0.79, 0.90, 0.98, 1),
    ),
    "online": (
        (0, 0.01, 0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.49, 0.5, 0.6, 1),
        (0.049, 0.138, 0.197, 0.265, 0.311, 0.393, 0.452, 0.597, 0.667, 0.714, 0.92, 0.962, 1),
    ),
    "flat": ((0, 1), (0, 1)),
}


def least_share(sample: str, rank: float) -> float:
    """Of the person who asks for more than this part of the sample."""
    shares, accepting = ACCEPTANCE[sample]
    if not (high := bisect_left(accepting, rank)):
        return 0.0
    part = (rank - accepting[high - 1]) / (accepting[high] - accepting[high - 1])
    return shares[high - 1] + part * (shares[high] - shares[high - 1])
