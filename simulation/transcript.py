"""Every message of a negotiation, in order."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from cresim.agents.messages import EVERYONE, Message
from cresim.scenarios import InputError, limits

if TYPE_CHECKING:
    import pandas as pd


class Row(NamedTuple):
    """One message. `buyer` is its other party, and None for a message to everyone."""

    step: int
    round: int
    sender: str
    buyer: str | None
    message: str
    epoch: float
    discount: float | None
    multiplier: int | None
    make_whole: float | None
    side_payment: float | None
    share: float | None
    pie: float | None


_AMOUNTS = Row._fields[Row._fields.index("discount") :]
COLUMNS = dict.fromkeys(Row._fields, "float64") | {
    **dict.fromkeys(("sender", "buyer", "message"), "str"),
    **{"step": "int64", "round": "int64", "multiplier": "Int64"},
}


class Mail(NamedTuple):
    """Messages sent together by one side."""

    step: int
    round: int
    sender: str  # "vendor" or "buyer"
    epoch: float
    messages: Sequence[Message]


class Transcript:
    """Keeps the messages as they are, and makes rows only when asked."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.mail: list[Mail] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def record(self, mail: Mail) -> None:
        self.mail.append(mail)
        self._count += len(mail.messages)
        if self._count > limits.MESSAGES:
            raise InputError(
                f"The negotiation passed the limit of {limits.MESSAGES:,} messages. "
                "Give a nearer --deadline."
            )

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        """The fields of each Row."""
        for step, round, sender, epoch, messages in self.mail:
            for message in messages:
                buyer = None if message.buyer == EVERYONE else self.names[message.buyer]
                amounts = (getattr(message, name, None) for name in _AMOUNTS)
                yield step, round, sender, buyer, type(message).__name__.lower(), epoch, *amounts


def transcript_frame(rows: Any) -> "pd.DataFrame":
    import pandas as pd

    numeric = {name: kind for name, kind in COLUMNS.items() if kind != "str"}
    return pd.DataFrame(list(rows), columns=list(COLUMNS)).astype(numeric)
