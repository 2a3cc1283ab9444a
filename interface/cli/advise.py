"""`advise`."""

from typing import Annotated, Any

import typer

from cresim.answers.advice import Advice
from cresim.cli.options import DayFirst, Format, Json, Out, Span, Where, deliver, given, with_flags
from cresim.render.console import announced, tell, warn
from cresim.scenarios.business import read_business
from cresim.simulation.analyses.advice import weigh
from cresim.simulation.analyses.contracts import NOTHING


@with_flags()
def advise(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="ORDERS_OR_SCENARIO", help="Order exports, a buyer table or a scenario."
        ),
    ],
    day_first: DayFirst = None,
    where: Where = None,
    span: Span = None,
    json: Json = False,
    out: Out = None,
    format: Format = "png",
    **flags: Any,
) -> None:
    """Say which contract to offer, what it will save, and how sure that is.

    Unless you say otherwise: --span own, the fitted --dispatch-days, --epochs 1w:26w,
    --participation selective, --max-interval 1, --estimates observed and --estimate-error 0.3.
    """
    options = given(flags | {"day_first": day_first, "where": where, "span": span})
    business = read_business(sources, options)
    warn(business.notes)
    advice = Advice(weigh(business, announced))
    deliver(advice, json, out, format)
    if not json and advice.recommended != NOTHING:
        step = (
            f"cresim offers {out} --out offers"
            if out
            else "give --out advice, to save this for cresim offers"
        )
        tell(f"\nNext: {step}")
