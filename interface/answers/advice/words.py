"""The advice in plain sentences. Money is rounded to whole units, since it is all an estimate."""

from typing import Any

from cresim.render.blocks import Grid
from cresim.simulation.analyses.advice import SAFE_ABOVE, Weighing
from cresim.simulation.analyses.contracts import DRAWS, NOTHING
from cresim.wording import CONTRACT_TERMS, count, epoch_words, every, money, percent, roughly

Row = dict[str, Any]
FAR_BELOW = 0.7  # of the prediction
NOTABLE = 0.1


def _row(weighing: Weighing) -> Row:
    """The contract recommended, or failing that the one that gains most."""
    rows = weighing.contracts[1:]
    chosen = (row for row in rows if row["contract"] == weighing.recommended)
    return next(chosen, max(rows, key=lambda row: row["gain"]))


def _gains(amount: float, tense: int = 0) -> str:
    verbs = ("gains", "gained") if round(amount) >= 0 else ("loses", "lost")
    return f"{verbs[tense]} {roughly(abs(amount))}"


def recommendation(weighing: Weighing) -> list[str]:
    row, scenario = _row(weighing), weighing.scenario
    if weighing.recommended == NOTHING:
        return [f"Do nothing: let your customers order as they do today. {_why_not(weighing, row)}"]
    discount = percent(row["discount"], 3)
    if row["contract"] == "individual" or scenario.settings.discounts == "individual":
        terms = f"Give each a discount of its own, {discount} on average"
    else:
        terms = f"Give each a discount of {discount}"
    if row["joined"]:
        how = "as a rebate on each order saved" if row["contract"] == "rebate" else "in all"
        terms += (
            f", and pay {row['joined']:,} of them to order less often: "
            f"{roughly(row['side_payments'])} a year {how}"
        )
    text = (
        f"Offer the {row['contract']} contract. Put {row['customers']:,} of your "
        f"{count(scenario.size, 'customer')} on a calendar with an order date "
        f"{every(row['epoch'])}. {terms}. You should gain about "
        f"{roughly(row['gain'])} a year, {percent(row['gain'] / weighing.today, 2)} of what "
        "dispatches and orders cost you today"
    )
    if scenario.settings.estimate_error:
        low, high = roughly(row["gain_low"]), roughly(row["gain_high"])
        text += f", and between {low} and {high} in nine cases of ten"
    return [f"{text}. {_replay(weighing, row)}"]


def _replay(weighing: Weighing, row: Row) -> str:
    if not (replay := row["replay"]):
        return f"This is untested on real orders, since {weighing.untested}."
    return (
        f"Planned on your orders before {weighing.cut} and replayed on those since, it "
        f"{_gains(replay['gain'], 1)} a year, where {roughly(replay['predicted'])} was predicted."
    )


def _why_not(weighing: Weighing, row: Row) -> str:
    if not weighing.scenario.values("eligible").any():
        return "None of them is eligible for a calendar, which takes orders on three days or more."
    if round(row["gain"]) <= 0:
        return "No calendar saves you more than its discounts would cost."
    best = f"The best contract, {row['contract']}, {_gains(row['gain'])} a year in the model"
    if row["gain_low"] > SAFE_ABOVE * weighing.today:
        return f"{best}, but not on real orders. {_replay(weighing, row)}"
    return (
        f"{best}, but can be counted on for only {roughly(row['gain_low'])}, which is under "
        f"{percent(SAFE_ABOVE)} of what dispatches and orders cost you today."
    )


def grid(weighing: Weighing) -> Grid:
    rows = [
        [
            row["contract"] + " *" * (row["contract"] == weighing.recommended),
            epoch_words(row["epoch"]) if row["epoch"] else "-",
            f"{row['customers']:,}",
            *(roughly(row[key]) for key in ("gain", "gain_low", "gain_high")),
            roughly(row["replay"] and row["replay"]["gain"]),
            "-" if row["contract"] == NOTHING else "yes" if row["safe"] else "no",
        ]
        for row in weighing.contracts
    ]
    footnote = (
        "* Recommended: the simplest safe contract within a tenth of the best. Safe means that Low "
        f"is above {percent(SAFE_ABOVE)} of today's cost, and that any replay gains."
    )
    if weighing.scenario.settings.estimate_error:
        footnote += (
            f" Low and High hold nine in ten of {DRAWS} guesses at the customers' true costs."
        )
    headers = ["Contract", "Calendar", "Offers", "Gain", "Low", "High", "Replay", "Safe"]
    return Grid("Your yearly gain, by contract", headers, rows, ["Contract", "Calendar"], footnote)


def explained() -> Grid:
    headers = ["Contract", "Terms"]
    return Grid("What each contract is", headers, list(CONTRACT_TERMS.items()), headers)


def frankly(weighing: Weighing) -> list[str]:
    row = _row(weighing)
    text = f"Dispatches and orders cost you {roughly(weighing.today)} a year today in the model"
    if weighing.counted is not None:
        text += f", and {roughly(weighing.counted)} as counted from your order lines"
    paragraphs = [
        f"{text}. Both rest on the setup costs that you gave." if weighing.counted else f"{text}."
    ]
    if row["replay"] and row["replay"]["gain"] < FAR_BELOW * row["replay"]["predicted"] > 0:
        paragraphs.append(_shortfall(row["replay"]))
    if weighing.recommended != NOTHING:
        paragraphs.append(_hangs_on(row))
    if weighing.contracts[-1]["customers"]:
        simpler = [r for r in weighing.contracts[1:-1] if r["safe"]]
        text = (
            "Charging competing customers different prices may be unlawful. Ask a lawyer before "
            "you use individual terms"
        )
        if weighing.recommended == "individual" and simpler:
            best = max(simpler, key=lambda other: other["gain"])
            text += f". The {best['contract']} contract has one discount for all, and "
            text += _gains(best["gain"])
        paragraphs.append(f"{text}.")
    return paragraphs


def _shortfall(replay: Row) -> str:
    causes = []
    if replay["left"] >= NOTABLE * replay["inside"]:
        causes.append(
            f"{replay['left']:,} of the {replay['inside']:,} on the calendar never ordered again"
        )
    if replay["orders_seen"] < (1 - NOTABLE) * replay["orders_modelled"]:
        causes.append(
            f"those on the calendar placed {roughly(replay['orders_seen'])} orders a year, not the "
            f"{roughly(replay['orders_modelled'])} modelled, so there were fewer to save"
        )
    if replay["payments"] > (1 + NOTABLE) * replay["payments_modelled"]:
        causes.append(
            f"they bought more, so discounts and payments came to {roughly(replay['payments'])} a "
            f"year, not {roughly(replay['payments_modelled'])}"
        )
    if replay["newcomers_share"] >= NOTABLE / 2:
        causes.append(
            f"{count(replay['newcomers'], 'new customer')}, on no calendar, placed "
            f"{percent(replay['newcomers_share'], 2)} of the orders"
        )
    why = "What the lines show: " + "; ".join(causes) if causes else "The lines show no one cause"
    return f"The replay is far below its prediction, so expect less than the model says. {why}."


def _hangs_on(row: Row) -> str:
    dispatch, order = row["gain_at_half_major_setup"], row["gain_at_half_minor_setup"]
    which = "a dispatch (major setup)" if dispatch < order else "handling an order (minor setup)"
    verdict = (
        "It still gains with either halved."
        if min(dispatch, order) > 0
        else "So check that cost before you act."
    )
    return (
        f"The advice hangs most on the cost of {which}. On the same terms, you would "
        f"{_would(dispatch)} a year if a dispatch truly costs half of what you gave, and "
        f"{_would(order)} if an order does. {verdict}"
    )


def _would(amount: float) -> str:
    return f"{'gain' if round(amount) >= 0 else 'lose'} {roughly(abs(amount))}"


def assumed(weighing: Weighing) -> Grid:
    scenario = weighing.scenario

    def value(name: str, style: Any) -> str:
        return (
            "by customer" if name in scenario.columns else style(getattr(scenario.settings, name))
        )

    rows = [
        ["Your cost of a dispatch", value("major_setup", money)],
        ["Your cost of handling an order", value("minor_setup", money)],
        ["Days a year on which goods can leave", value("dispatch_days", roughly)],
        ["Customers' yearly cost of holding stock", value("holding_rate", percent)],
        [
            "Saving promised to each customer on its ordering and stock",
            value("min_saving", percent),
        ],
        ["Typical error in your view of their costs", value("estimate_error", percent)],
    ]
    footnote = "Customers are taken to buy steadily, and to order economically today."
    return Grid("Assumptions", ["Assumption", "Value"], rows, ["Assumption"], footnote)
