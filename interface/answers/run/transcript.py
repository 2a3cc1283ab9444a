"""The messages, one to a line."""

from collections.abc import Iterable, Sequence
from typing import Any

from cresim.render.blocks import Grid
from cresim.simulation.transcript import Row
from cresim.wording import every, money, percent

_VERBS = {"acceptance": "accepts", "rejection": "refuses", "counter": "counters"}


def transcript_grid(messages: Iterable[Sequence[Any]], title: str = "Transcript") -> Grid:
    rows = []
    for row in map(Row._make, messages):
        parties = ["vendor", "everyone" if row.buyer is None else row.buyer]
        parties = parties if row.sender == "vendor" else parties[::-1]
        rows.append([str(row.step), str(row.round or ""), *parties, row.message, _content(row)])
    headers = ["Step", "Round", "From", "To", "Message", "Content"]
    return Grid(title, headers, rows, headers[2:], "" if rows else "No messages.")


def latest_grid(messages: Iterable[Sequence[Any]], most: int) -> Grid:
    """What each buyer said last; those who spoke most recently first."""
    latest: dict[str, tuple[int, str]] = {}
    for row in map(Row._make, messages):
        if row.buyer is not None and row.sender == "buyer":
            subject = "" if row.message == "counter" else "the offer" if row.round else "the terms"
            latest[row.buyer] = row.step, f"{_VERBS[row.message]} {subject} {_content(row)}"
        elif row.buyer is not None and row.message == "acceptance":
            latest[row.buyer] = row.step, f"wins its counter: {_content(row)}"
    recent = sorted(latest, key=lambda buyer: -latest[buyer][0])[:most]
    rows = [[buyer, str(latest[buyer][0]), latest[buyer][1]] for buyer in recent]
    footnote = f"{len(latest) - most:,} more." if len(latest) > most else ""
    return Grid("Where buyers stand", ["Buyer", "Step", "Said"], rows, ["Buyer", "Said"], footnote)


def _content(row: Row) -> str:
    content = []
    if row.message in ("announcement", "enactment", "withdrawal"):
        content.append(f"a date {every(row.epoch)}")
    if row.discount is not None:
        content.append(f"discount {percent(row.discount, 4)}")
    if row.make_whole:
        content.append(f"compensation {money(row.make_whole)}")
    if row.message == "rebate":
        content.append(f"{money(row.side_payment)} for each order saved")
    if row.multiplier is not None:
        content.append(f"orders {every(row.multiplier * row.epoch)}")
    if row.share is not None:
        content.append(f"paid {money(row.side_payment)} (share {percent(row.share)})")
    return ", ".join(content)
