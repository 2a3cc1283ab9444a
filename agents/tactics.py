"""The two curves that buyers and vendor both bargain by."""


def at_least(value: float, wanted: float) -> bool:
    """A tie is an acceptance, also when rounding has tipped it."""
    return value >= wanted - 1e-10 * abs(wanted) - 1e-15


def conceded(opening: float, limit: float, concession: float, round: int, deadline: int) -> float:
    """A share that moves from `opening` to `limit` (after Faratin, Sierra and Jennings 1998)."""
    return opening + (limit - opening) * (round / deadline) ** (1 / concession)


def equilibrium(patience: float, vendor_patience: float, round: int, deadline: int) -> float:
    """The buyer's share proposed in a round, by backward induction (after Rubinstein 1982).

    Whoever proposes last takes all. Before that, each offers the other just what waiting is
    worth. The vendor proposes in odd rounds.
    """
    if round % 2 == 0:
        if round == deadline:
            return 1.0
        return 1 - vendor_patience * (
            1 - equilibrium(patience, vendor_patience, round + 1, deadline)
        )
    both = patience * vendor_patience
    exchanges = (deadline - round) // 2
    series = exchanges if both == 1 else (1 - both**exchanges) / (1 - both)
    last_offer = 0.0 if deadline % 2 else patience
    return patience * (1 - vendor_patience) * series + both**exchanges * last_offer
