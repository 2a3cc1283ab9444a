"""Which contract to offer: each is played in doubt, replayed on real orders, and weighed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cresim.scenarios import Scenario
from cresim.scenarios.business import Business
from cresim.simulation.analyses.contracts import (
    CONTRACTS,
    DRAWS,
    DRAWS_FOR_MARGIN,
    MARGINS,
    NOTHING,
    Doubt,
    Draw,
    as_believed,
    with_defaults,
)
from cresim.simulation.analyses.replay import Replay
from cresim.simulation.runs import play
from cresim.solver.market import Market

SAFE_ABOVE = 0.01  # of today's cost
NEAR_THE_BEST = 0.9
Track = Callable[[Sequence[Any], str], Iterable[Any]]


@dataclass(frozen=True)
class Weighing:
    scenario: Scenario  # what the contracts have in common
    today: float
    counted: float | None
    contracts: list[dict[str, Any]]
    recommended: str
    cut: str | None  # the first day of the replay
    untested: str  # why there was none


def weigh(business: Business, track: Track = lambda work, _: work) -> Weighing:
    """`track` may show progress."""
    history, replay, counted = business.history, None, None

    def prepared(calibration: Any) -> Scenario:
        fitted = {"dispatch_days": calibration.dispatch_days} if calibration else {}
        return with_defaults(business.scenario_of(calibration), **fitted)

    scenario, untested = prepared(history), "there is no order history"
    if history:
        settings, replay = scenario.settings, Replay(history, prepared)
        counted = (settings.major_setup or 0) * history.dispatches_a_year
        counted += (settings.minor_setup or 0) * history.orders_a_year
        untested = replay.untested
    today, doubt = Market.of(scenario).independent_cost, Doubt(scenario)
    rows = [_tried(doubt, name, None if untested else replay, track) for name in CONTRACTS]
    for row in rows:
        gains = row["replay"] is None or row["replay"]["gain"] > 0
        row["safe"] = row["gain_low"] > SAFE_ABOVE * today and gains
    safe = [row for row in rows if row["safe"]]
    enough = NEAR_THE_BEST * max((row["gain"] for row in safe), default=0)
    recommended = next((row["contract"] for row in safe if row["gain"] >= enough), NOTHING)
    nothing = {
        key: None if key in ("epoch", "discount", "replay") else type(v)()
        for key, v in rows[0].items()
    }
    nothing |= {"contract": NOTHING, "known_epoch": None}
    cut = None if untested or replay is None else str(replay.cut)
    return Weighing(scenario, today, counted, [nothing, *rows], recommended, cut, untested)


def _tried(doubt: Doubt, contract: str, replay: Replay | None, track: Track) -> dict[str, Any]:
    scenario, settings = doubt.scenario, doubt.scenario.settings
    margins: Sequence[float] = MARGINS
    if "margin" in settings.model_fields_set or not settings.estimate_error:
        margins = [settings.margin]
    trials = range(DRAWS_FOR_MARGIN if len(margins) > 1 else 0)
    fresh = range(DRAWS_FOR_MARGIN, DRAWS_FOR_MARGIN + (DRAWS if settings.estimate_error else 1))
    best, believed = -np.inf, None
    for margin in track(margins, f"Choosing a margin for the {contract} contract"):
        candidate = as_believed(scenario, contract, margin)
        total = sum(draw.gain for draw in doubt.draws(candidate, trials))
        if believed is None or total > best + 1e-9 * abs(best):
            best, believed = total, candidate
    assert believed is not None
    played = doubt.draws(believed, fresh)
    draws = Draw(
        *np.array([next(played) for _ in track(fresh, f"Playing the {contract} contract")]).T
    )
    low, high = np.percentile(draws.gain, [5, 95]).tolist()
    margin, today = believed.settings.margin, Market.of(believed).independent_cost
    offered = play(believed)
    known = play(as_believed(scenario, contract, 0)) if margin else offered
    return {
        "contract": contract,
        "known_gain": today - known.vendor_cost,
        "known_epoch": known.epoch,
        "known_inside": int((known.columns["multiplier"] > 0).sum()),
        "known_joined": known.joined,
        "margin": margin,
        "epoch": offered.epoch,
        "discount": offered.discount,
        "customers": int((offered.columns["multiplier"] > 0).sum()),
        "joined": offered.joined,
        "side_payments": float(offered.columns["side_payment"].sum()),
        "inside": float(np.mean(draws.inside)),
        "gain": float(np.mean(draws.gain)),
        "gain_low": low,
        "gain_high": high,
        "gain_at_half_major_setup": float(np.mean(draws.gain - draws.dispatches / 2)),
        "gain_at_half_minor_setup": float(np.mean(draws.gain - draws.orders / 2)),
        "safe": False,
        "replay": replay and replay.of(contract, margin)._asdict(),
    }
