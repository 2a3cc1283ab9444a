"""Why a setting has no effect in a scenario."""

from collections.abc import Callable, Iterator
from dataclasses import fields

from cresim.agents.plugins import BEHAVIOURS, STRATEGIES
from cresim.scenarios import Scenario
from cresim.scenarios.errors import listed
from cresim.scenarios.players import label
from cresim.scenarios.settings import ABOUT, BEHAVIOUR
from cresim.solver.splits import RULES_WITH_POWER

# Names a setting, or a setting and its value: as a flag, or as the dashboard labels it.
Say = Callable[..., str]
_POWERS = ("buyer_power", "power_by_year")


def why_idle(scenario: Scenario, name: str, say: Say) -> Iterator[str]:
    """Each reason, as the rest of a sentence that starts with the setting."""
    settings, protocol = scenario.settings, scenario.settings.protocol
    if (
        name == "estimates"
        and not settings.estimate_error
        and {*scenario.values("misreport")} == {1}
    ):
        yield f"matters only with {say('estimate_error')} or {say('misreport')}."
    if name == "misreport" and settings.estimates == "observed":
        yield f"has no effect with {say('estimates', 'observed')}."
    if not _used_by_protocol(protocol, name):
        yield f"has no effect with {say('protocol', protocol)}."
        return
    readers = _readers(name)
    if readers and not any(
        choice in map(label, scenario.values(setting)) for setting, choice in readers
    ):
        yield f"has no effect without {listed((say(*pair) for pair in readers), last='or')}."
    if name == "buyer_power" and settings.power_by_year:
        yield f"has no effect with {say('power_by_year')}."
    if protocol == "cooperative":
        if name in _POWERS and settings.split not in RULES_WITH_POWER:
            yield f"has no effect on the {settings.split} rule."
        # A strategy of the user's own may go by the rule.
        strategy = settings.vendor_strategy
        if name in (*_POWERS, "split") and isinstance(strategy, str) and strategy != "split":
            yield f"has no effect without {say('vendor_strategy', 'split')}."
    if name == "deadline" and _settled_at_once(scenario):
        yield "has no effect unless the vendor or a buyer is conceding or patient."


def _used_by_protocol(protocol: str, name: str) -> bool:
    of_the_vendor = name in ("plan", "split") or name.startswith("vendor_")
    if protocol == "rebate":  # a patient buyer still reckons with the vendor's patience
        return name == "vendor_patience" or not of_the_vendor
    of_answers = ABOUT[name].group == BEHAVIOUR and name != "misreport"
    return protocol == "cooperative" or not (
        of_the_vendor or of_answers or name in (*_POWERS, "deadline", "peers")
    )


def _readers(name: str) -> list[tuple[str, str]]:
    """The behaviours and strategies that have this setting."""
    readers = [
        (setting, choice)
        for setting, classes in (("behaviour", BEHAVIOURS), ("vendor_strategy", STRATEGIES))
        for choice, cls in classes.items()
        if name in (field.name for field in fields(cls))
    ]
    # A patient vendor reads the buyer's patience, whatever the buyer's behaviour.
    return readers + [("vendor_strategy", "patient")] * (name == "patience")


def _settled_at_once(scenario: Scenario) -> bool:
    players = scenario.values("behaviour").tolist()
    if scenario.settings.protocol == "cooperative":
        players.append(scenario.settings.vendor_strategy)
    return all(isinstance(p, str) and p not in ("conceding", "patient") for p in players)
