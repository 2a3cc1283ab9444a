"""`splits` and `joiners`."""

from typing import Annotated, Any

import typer

from cresim import pictures
from cresim.cli.options import Everyone, Json, Out, Source, read_scenario, with_flags
from cresim.output import show, show_json, tell, tracked, warn
from cresim.saving import save_folder, table_bytes
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.storage.documents import scenario_document
from cresim.simulation.analyses.joiners import explain, group_header
from cresim.simulation.analyses.splits import Comparison, compare
from cresim.simulation.records import as_records, stamp
from cresim.text.joiners import explained_table, joiner_blocks
from cresim.text.splits import comparison_blocks, verdict


@with_flags()
def splits(
    source: Source = DEFAULT_SCENARIO,
    powers: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Powers to try: 0,0.3,0.5 or 0:1:0.05, the default."),
    ] = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Compare who gains what under each split rule and bargaining power."""
    comparison = compare(read_scenario(source, flags), powers, tracked)
    warn(comparison.notes)
    if json or out:
        gains = comparison.buyer_table()
        document = _splits_document(comparison, gains)
    if out:
        table = comparison.table()
        del table["joiners_gains"]  # gains.csv has them
        for name in ("joiners", "overpaid"):
            table[name] = ["; ".join(names) for names in table[name]]
        files = {
            "splits.csv": table_bytes(table),
            "gains.csv": table_bytes(gains),
            **pictures.as_files(pictures.of_comparison(comparison)),
        }
        save_folder(out, "splits.json", document, files, comparison.scenario.sources)
        tell(f"Saved in {out}")
    if json:
        show_json(document)
    else:
        show(comparison_blocks(comparison, everyone))


def _splits_document(comparison: Comparison, gains: dict[str, list[Any]]) -> dict[str, Any]:
    rows, size = as_records(comparison.table()), comparison.scenario.size
    records = as_records({name: gains[name] for name in gains if name not in ("split", "power")})
    for index, row in enumerate(rows):
        row["buyers"] = records[index * size : (index + 1) * size]
    best = comparison.best_for_vendor
    return {
        **stamp(),
        "answer": verdict(comparison),
        "best_power_for_vendor": best and best.power,
        "all_join_from_power": comparison.all_join_from,
        "splits": rows,
        **scenario_document(comparison.scenario),
    }


@with_flags()
def joiners(
    source: Source = DEFAULT_SCENARIO,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Estimate each buyer's chance of joining.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Group by a column, such as a region.")
    ] = None,
    everyone: Everyone = False,
    json: Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Explain which buyers join, why not the others, and what would change that."""
    scenario = read_scenario(source, flags)
    by = by and group_header(scenario, by)
    explained = explain(scenario, replications, tracked)
    if json or out:
        tables = {"buyers": explained_table(explained)}
        tables |= {"groups": explained.groups(by)} if by else {}
        document = {
            **stamp(),
            "outcome": explained.outcome.outcome,
            "epoch": explained.outcome.terms_epoch,
            "replications": replications,
            **{name: as_records(table) for name, table in tables.items()},
            **scenario_document(scenario),
        }
    if out:
        names = {"buyers": "joiners.csv", "groups": "groups.csv"}
        files = {
            "groups.csv": None,
            **{names[name]: table_bytes(table) for name, table in tables.items()},
            "joiners.png": pictures.draw("who_joins", explained.outcome).png,
        }
        save_folder(out, "joiners.json", document, files, scenario.sources)
        tell(f"Saved in {out}")
    if json:
        show_json(document)
    else:
        show(joiner_blocks(explained, by, everyone))
