"""`calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cresim.cli.options import READING, Json, given, with_flags
from cresim.output import show, show_json, warn
from cresim.saving import table_bytes
from cresim.scenarios import InputError
from cresim.scenarios.errors import listed, quoted
from cresim.scenarios.history import calibration
from cresim.scenarios.settings import ABOUT
from cresim.scenarios.storage.files import check_output, write_files
from cresim.simulation.records import as_records, stamp
from cresim.text.blocks import Block, Grid, count, money
from cresim.text.run import LISTED_OF_MANY


@with_flags(READING)
def calibrate(
    orders: Annotated[Path, typer.Argument(help="Order lines with buyer, date and amount.")],
    holding_rate: Annotated[str, typer.Option(metavar="NUMBER", help=ABOUT["holding_rate"].help)],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV to write.")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    json: Json = False,
    **flags: Any,
) -> None:
    """Turn an order history into a buyer table."""
    if out:
        check_output(out, [orders])
        if out.suffix.lower() in (".xlsx", ".xls", ".toml", ".json"):
            raise InputError(f"{out}: the buyer table is written as CSV. Give a name in .csv.")
    result = calibration.calibrate(orders, holding_rate, day_first, **given(flags))
    warn(result.notes)
    if out:
        write_files({out: table_bytes(result.table)})
    if json:
        window = {"first_day": str(result.first_day), "last_day": str(result.last_day)}
        about = {"years": result.years, "assumption": calibration.ASSUMPTION}
        show_json({**stamp(), **window, **about, "buyers": as_records(result.table)})
    else:
        show(_blocks(result, out))


def _blocks(result: calibration.Calibration, out: Path | None) -> list[Block]:
    buyers = sorted(as_records(result.table), key=lambda buyer: -buyer["demand"])
    rows = [
        [
            buyer["buyer"],
            money(buyer["demand"]),
            f"{buyer['order_days']:,}",
            money(buyer["order_cost"]),
        ]
        for buyer in buyers[:LISTED_OF_MANY]
    ]
    return [
        f"{count(result.lines, 'line')} of {count(len(buyers), 'buyer')}, from {result.first_day} "
        f"to {result.last_day} ({result.years:.6f} years), read from the columns "
        f"{listed(map(quoted, result.headers.values()))}. Total demand is "
        f"{money(sum(result.table['demand']))} a year.",
        calibration.ASSUMPTION,
        Grid(
            "The largest buyers", ["Buyer", "Demand", "Order days", "Order cost"], rows, ["Buyer"]
        ),
        f"Wrote {out}. Next: cresim run {out} --major-setup COST --minor-setup COST"
        if out
        else "To save the buyer table, give --out buyers.csv.",
    ]
