"""The messages, one to a line."""

from collections.abc import Iterable, Sequence
from typing import Any

from cresim.scenarios.epochs import epoch_label
from cresim.simulation.transcript import COLUMNS
from cresim.text.blocks import Grid, money, percent


def transcript_grid(messages: Iterable[Sequence[Any]]) -> Grid:
    headers = ["Step", "Round", "From", "To", "Message", "Content"]
    rows = [_row(dict(zip(COLUMNS, message, strict=True))) for message in messages]
    return Grid("Transcript", headers, rows, headers[2:], "" if rows else "No messages.")


def _row(message: dict[str, Any]) -> list[str]:
    parties = ["vendor", "everyone" if message["buyer"] is None else message["buyer"]]
    content = []
    if message["message"] in ("announcement", "enactment", "withdrawal"):
        content.append(f"epoch {epoch_label(message['epoch'])}")
    if message["discount"] is not None:
        content.append(f"discount {percent(message['discount'], 4)}")
    if message["make_whole"]:
        content.append(f"make-whole {money(message['make_whole'])}")
    if message["multiplier"] is not None:
        content.append(f"n = {message['multiplier']}")
    if message["share"] is not None:
        content.append(f"for {money(message['side_payment'])} (share {percent(message['share'])})")
    return [
        str(message["step"]),
        str(message["round"] or ""),
        *(parties if message["sender"] == "vendor" else reversed(parties)),
        message["message"],
        " ".join(content),
    ]
