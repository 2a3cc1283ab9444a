"""A negotiation's outcome in a few plain sentences."""

import numpy as np

from cresim.simulation.analyses.hints import costly_few, joint_plan_saving
from cresim.simulation.outcome import Outcome
from cresim.solver import solve_independent
from cresim.wording import count, epoch_words, money, named, percent


def answer(outcome: Outcome) -> list[str]:
    opening = _deal(outcome) if outcome.outcome == "cooperative" else _no_deal(outcome)
    return list(filter(None, [opening, _private_costs(outcome), _advice(outcome)]))


def _terms(outcome: Outcome) -> str:
    assert outcome.epoch is not None
    individual = outcome.scenario.settings.discounts == "individual"
    discount = "individual discounts averaging" if individual else "a discount of"
    text = f"an epoch of {epoch_words(outcome.epoch)} and {discount} {percent(outcome.discount, 4)}"
    outside = int((outcome.columns["multiplier"] == 0).sum())
    return f"{text}, with {count(outside, 'buyer')} outside" if outside else text


def _change(gain: float, verbs: tuple[str, str] = ("gains", "loses")) -> str:
    return f"{verbs[round(gain, 2) < 0]} {money(abs(gain))}"


def _deal(outcome: Outcome) -> str:
    joined = outcome.having("joined")
    joined = joined[(-outcome.columns["gain"][joined]).argsort(kind="stable")]
    rounds = f" after {outcome.rounds} rounds" if outcome.rounds > 1 else ""
    windfall = float(outcome.columns["windfall"].sum())
    text = (
        f"Agreement{rounds} on {_terms(outcome)}. {outcome.joined:,} of "
        f"{count(outcome.scenario.size, 'buyer')} joined, ordering less often for a side payment: "
        f"{named(outcome.scenario.names, joined)}. The net saving is {money(outcome.net_saving)} "
        f"a year: the vendor {_change(outcome.vendor_gain)} and the buyers "
        f"{_change(outcome.buyers_gain - windfall, ('gain', 'lose'))}."
    )
    if round(windfall, 2):
        text += f" The new terms also bring buyers a windfall of {money(windfall)}."
    if (captured := outcome.captured_share) is not None:
        text += f" The deal captures {percent(captured)} of the saving that one firm could make."
    if outcome.epochs_tried > 1:
        text += f" The vendor first withdrew {count(outcome.epochs_tried - 1, 'other epoch')}."
    return text


def _no_deal(outcome: Outcome) -> str:
    if outcome.epoch is None:
        announced = any(True for _ in outcome.messages)
        stands = "Every buyer orders independently."
        if outcome.protocol == "stackelberg":
            why = "no buyer took the discount" if announced else "no calendar pays for its discount"
            return f"No agreement: {why}. {stands}"
    else:
        independent = solve_independent(outcome.scenario)
        stands = (
            f"The Stackelberg terms stand: {_terms(outcome)}. Against independent ordering, the "
            f"vendor {_change(independent.vendor_cost - outcome.vendor_cost)} a year and the "
            f"buyers {_change(independent.buyers_cost - outcome.buyers_cost, ('gain', 'lose'))}."
        )
        if outcome.protocol == "stackelberg":
            return stands
    if not outcome.epochs_tried:
        why = "on no epoch do the buyers' moves save more than the change of terms costs"
    elif len(outcome.having("no_deal")):
        why = "what was accepted would have left the vendor worse off, so it withdrew"
    else:
        why = "no offer was accepted, so the vendor withdrew"
    return f"No agreement on side payments: {why}. {stands}"


def _private_costs(outcome: Outcome) -> str:
    if outcome.vendor_error_cost is None:
        return ""
    buyers = -float(outcome.columns["error_cost"].sum())
    text = (
        "The vendor misjudged the buyers' costs. Against a run with known costs, it "
        f"{_change(-outcome.vendor_error_cost)} a year and the buyers "
        f"{_change(buyers, ('gain', 'lose'))}."
    )
    shortfalls = outcome.columns["cost"] - outcome.columns["stackelberg_cost"]
    if (short := shortfalls > 0.005).any():
        text += (
            f" Not made whole: {named(outcome.scenario.names, np.flatnonzero(short))}, "
            f"by {money(shortfalls[short].sum())} in all."
        )
    if outcome.vendor_gain < -0.005:
        text += f" The vendor ends {money(-outcome.vendor_gain)} above its fallback cost."
    return text


def _advice(outcome: Outcome) -> str:
    scenario, sentences = outcome.scenario, []
    if (joint := joint_plan_saving(scenario)) is not None:
        sentences.append(f"The joint plan would save more: up to {money(joint)} (--plan joint).")
    if few := costly_few(scenario):
        sentences.append(
            f"The discount that satisfies everyone is {percent(few.discount, 4)}, forced up by "
            f"{named(scenario.names, few.buyers)}. The rest would take "
            f"{percent(few.selective_discount, 4)}, which would cut the vendor's fallback cost by "
            f"{money(few.vendor_saving)} (--participation selective)."
        )
    if sentences and scenario.has_private_costs:
        sentences.append("That is if the vendor knew the true costs.")
    if outcome.epoch is not None and outcome.epoch_use.share < 1:
        sentences.append(
            f"{'Only' if outcome.epoch_use.exact else 'About'} {percent(outcome.epoch_use.share)} "
            "of the epochs have an order. Without dispatches on the others, the vendor's cost is "
            f"{money(outcome.corrected_vendor_cost)}."
        )
    return " ".join(sentences)
