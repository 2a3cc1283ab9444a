"""The model by plain enumeration, sharing no code with cresim, and random cases to try it on."""

import math
from dataclasses import dataclass, field, replace
from itertools import count, takewhile
from types import SimpleNamespace

import pandas as pd
from hypothesis import strategies as st

import cresim

TIE = 1e-11


@dataclass(frozen=True)
class Case:
    buyers: list  # of (D, K, h, A)
    major_setup: float
    min_saving: float = 0.1
    epochs: tuple = (1 / 52, 1 / 26, 1 / 12)
    contract: dict = field(default_factory=dict)

    def load(self, **settings):
        table = pd.DataFrame(self.buyers, columns=["D", "K", "h", "A"])
        given = {name: getattr(self, name) for name in ("major_setup", "min_saving", "epochs")}
        return cresim.load(table, **given | self.contract | settings)

    def in_other_money(self, rate):
        buyers = [(D * rate, K * rate, h, A * rate) for D, K, h, A in self.buyers]
        return replace(self, buyers=buyers, major_setup=self.major_setup * rate)

    def has(self, variant):
        return variant in self.contract.values()


# Round numbers make ties; the last buyer's EOQ ties exactly between two multipliers of 1/12.
ROUND = st.tuples(
    st.sampled_from([1e6, 2e6, 4e6, 1e7]),
    st.sampled_from([100.0, 400.0, 1000.0, 5000.0]),
    st.just(0.1),
    st.sampled_from([0.0, 100.0, 500.0, 3000.0]),
) | st.just((1.44e6, 1000.0, 0.1, 500.0))
ANY = st.tuples(st.floats(2e5, 1e7), st.floats(20, 5000), st.floats(0.05, 0.4), st.floats(0, 5000))
CONTRACTS = st.fixed_dictionaries(
    {
        "participation": st.sampled_from(["all", "selective"]),
        "discounts": st.sampled_from(["uniform", "individual"]),
        "multipliers": st.sampled_from(["integer", "power-of-two"]),
    }
)


@st.composite
def cases(draw, contracts=None):
    buyers = draw(st.lists(ROUND | ANY, min_size=1, max_size=5))
    buyers += buyers[: draw(st.integers(0, 2))]
    epochs = st.lists(st.sampled_from([1 / 52, 1 / 26, 1 / 12, 1 / 6]), min_size=1, unique=True)
    return Case(
        buyers,
        draw(st.sampled_from([0.0, 200.0, 2000.0])),
        draw(st.sampled_from([0.0, 0.1, 0.3])),
        tuple(draw(epochs)),
        {} if contracts is None else draw(contracts),
    )


def eoq(buyer):
    D, K, h, _ = buyer
    return math.sqrt(2 * K * D * h)


def stock(buyer, n, T):
    D, K, h, _ = buyer
    return K / (n * T) + D * h / 2 * n * T


def need(case, buyer, n, T):
    return (stock(buyer, n, T) - (1 - case.min_saving) * eoq(buyer)) / buyer[0]


def meets(discount, needed):
    return needed <= discount * (1 + TIE) + 1e-16


def allowed(case):
    return (2**k for k in count()) if case.has("power-of-two") else count(1)


def cheapest_n(case, cost):
    multipliers = allowed(case)
    n = next(multipliers)
    for following in multipliers:
        if cost(following) >= cost(n) * (1 - 1e-14):
            return n
        n = following


def own(case, buyer, T):
    return cheapest_n(case, lambda n: stock(buyer, n, T))


def joint(case, buyer, T):
    return cheapest_n(case, lambda n: stock(buyer, n, T) + buyer[3] / (n * T))


def alone(case, buyer):
    D, K, h, A = buyer
    return (case.major_setup + A) / math.sqrt(2 * K / (D * h))


def costed(case, T, discounts, multipliers):
    vendor = case.major_setup / T if any(multipliers) else 0
    costs = []
    for buyer, Z, n in zip(case.buyers, discounts, multipliers, strict=True):
        vendor += buyer[0] * Z + buyer[3] / (n * T) if n else alone(case, buyer)
        costs.append(stock(buyer, n, T) - buyer[0] * Z if n else eoq(buyer))
    system = vendor + sum(costs)
    return SimpleNamespace(
        T=T, Z=discounts, n=multipliers, vendor=vendor, costs=costs, system=system
    )


def least(items, key):
    low = min(map(key, items))
    return [item for item in items if key(item) <= low + TIE * abs(low)]


def best_of(plans):
    return max(least(least(plans, lambda p: p.vendor), lambda p: p.system), key=lambda p: p.T)


def plan(case, T, moves):
    """The vendor's best plan on an epoch: Problem P with `moves`, Stackelberg without."""
    if case.has("individual"):
        return _individual_plan(case, T, moves)
    owns = [own(case, buyer, T) for buyer in case.buyers]
    entry = [need(case, b, n, T) for b, n in zip(case.buyers, owns, strict=True)]
    highest = max(entry) + sum(b[3] / T for b in case.buyers) / sum(b[0] for b in case.buyers)
    ladders = []
    for buyer, first in zip(case.buyers, owns, strict=True):
        steps = ((n, need(case, buyer, n, T)) for n in allowed(case) if n >= first)
        ladder = list(takewhile(lambda step: meets(highest, step[1]), steps))
        ladders.append(ladder if moves else ladder[:1])
    plans = []
    for Z in sorted(z for ladder in ladders for _, z in ladder):
        n = [max((n for n, z in ladder if meets(Z, z)), default=0) for ladder in ladders]
        if all(n) or case.has("selective"):
            plans.append(costed(case, T, [Z] * len(n), n))
    return least(plans, lambda p: p.vendor)[0]


def _individual_plan(case, T, moves):
    discounts, multipliers = [], []
    for buyer in case.buyers:

        def bill(n, buyer=buyer):
            return buyer[0] * need(case, buyer, n, T) + buyer[3] / (n * T)

        n = joint(case, buyer, T) if moves else own(case, buyer, T)
        out = case.has("selective") and alone(case, buyer) < bill(n) - TIE * eoq(buyer)
        multipliers.append(0 if out else n)
        discounts.append(0 if out else need(case, buyer, n, T))
    return costed(case, T, discounts, multipliers)


def fallback(case):
    leader = best_of([plan(case, T, moves=False) for T in case.epochs])
    nobody = [0] * len(case.buyers)
    independent = costed(case, None, nobody, nobody)
    pays = any(leader.n) and leader.vendor <= independent.vendor * (1 + TIE)
    return leader if pays else independent


def priced(case, T, which, before):
    basis = plan(case, T, moves=which == "breakpoint")
    owns = [own(case, b, T) if n else 0 for b, n in zip(case.buyers, basis.n, strict=True)]
    Z = basis.Z
    if case.has("individual"):
        Z = [need(case, b, n, T) if n else 0 for b, n in zip(case.buyers, owns, strict=True)]
    stay = costed(case, T, Z, owns)
    whole = [max(0, f - s) for f, s in zip(stay.costs, before.costs, strict=True)]
    statuses, surplus = [], []
    for buyer, first, n in zip(case.buyers, owns, basis.n, strict=True):
        D, K, h, A = buyer
        n = n if which == "breakpoint" else joint(case, buyer, T)
        gain = first and A / T * (1 / first - 1 / n) - stock(buyer, n, T) + stock(buyer, first, T)
        tests = {
            "outside": not first,
            "fails_screen": math.sqrt((A + K) / (D * h)) < T * (1 - TIE),
            "no_move": n == first,
            "no_surplus": gain <= TIE * eoq(buyer),
            "joined": True,
        }
        statuses.append(next(status for status, applies in tests.items() if applies))
        surplus.append(gain if statuses[-1] == "joined" else 0)
    N = sum(surplus) - (stay.vendor + sum(whole) - before.vendor)
    return SimpleNamespace(T=T, N=N, surplus=surplus, statuses=statuses, stay=stay, whole=whole)


def negotiation(case, which, power):
    """The outcome with rational buyers and known costs."""
    before = fallback(case)
    options = [priced(case, T, which, before) for T in case.epochs]
    top = max(option.N for option in options) - TIE * before.vendor
    terms = max((option for option in options if top <= option.N), key=lambda option: option.T)
    if terms.N <= TIE * before.vendor:  # noqa: SIM300
        statuses = [status.replace("joined", "no_deal") for status in terms.statuses]
        return SimpleNamespace(
            epoch=before.T, net=0, vendor=before.vendor, costs=before.costs, statuses=statuses
        )
    shares = [power * terms.N * gain / sum(terms.surplus) for gain in terms.surplus]
    costs = [f - w - x for f, w, x in zip(terms.stay.costs, terms.whole, shares, strict=True)]
    vendor = before.vendor - (1 - power) * terms.N
    return SimpleNamespace(
        epoch=terms.T, net=terms.N, vendor=vendor, costs=costs, statuses=terms.statuses
    )
