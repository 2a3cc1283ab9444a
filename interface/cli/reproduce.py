"""`reproduce`."""

from cresim.answers.paper import PaperAnswer
from cresim.cli.options import Json, Out, deliver


def reproduce(json: Json = False, out: Out = None) -> None:
    """Set the paper's Tables 2 to 5 beside the same figures computed here."""
    deliver(PaperAnswer(), json, out)
