"""The page to send: the answer in words first, then figures, terms and settings."""

from contextlib import suppress

from cresim import pictures
from cresim.pages import Command, Part, page
from cresim.scenarios import InputError, Scenario
from cresim.simulation.analyses.splits import compare
from cresim.simulation.outcome import Outcome
from cresim.simulation.records import stamp
from cresim.simulation.sweeps.results import Results
from cresim.text.answer import answer
from cresim.text.blocks import Grid
from cresim.text.run import cost_grid, status_grid
from cresim.text.splits import rule_grid, verdict
from cresim.text.sweep import sweep_answer, sweep_grids
from cresim.text.terms import repeat_command, setting_text, settings_grid, short_name, terms_grid

MOST_BUYERS_LISTED = 20_000
MOST_BUYERS_COMPARED = 2_000  # the comparison plays 65 negotiations
MOST_SETTINGS_DRAWN = 4


def outcome_report(outcome: Outcome) -> str:
    scenario = outcome.scenario.replace(seed=outcome.seed)
    figures = pictures.of_outcome(outcome) | pictures.of_scenario(scenario, outcome.terms_epoch)
    command: list[Part] = [Command(repeat_command(outcome))]
    if not scenario.repeatable:
        command = ["A folder saved with --out holds the buyers too:", Command("cresim run FOLDER")]
    settings = settings_grid(scenario.settings, scenario.columns)
    return page(
        f"Negotiation: {short_name(scenario)}",
        {
            "The answer": [*answer(outcome), cost_grid(outcome)],
            "Figures": list(figures.values()),
            "Other splits": _other_splits(outcome, scenario),
            "Each buyer's terms": [status_grid(outcome), terms_grid(outcome, MOST_BUYERS_LISTED)],
            "To repeat it": [f"Reported by cresim {stamp()['version']}.", *command, settings],
        },
    )


def _other_splits(outcome: Outcome, scenario: Scenario) -> list[Part]:
    by_rule = outcome.epochs_tried and scenario.settings.vendor_strategy == "split"
    if by_rule and scenario.size <= MOST_BUYERS_COMPARED:
        with suppress(InputError):  # a saved run whose behaviours were the user's own
            return split_parts(scenario)
    return []


def split_parts(scenario: Scenario) -> list[Part]:
    comparison = compare(scenario)
    figures = pictures.of_comparison(comparison).values()
    return [verdict(comparison), *comparison.notes, rule_grid(comparison), *figures]


def sweep_report(results: Results) -> str:
    study, ranked = results.study, results.statistics.effects["setting"]
    figures = [
        pictures.draw("sweep_curves", results, measure, setting)
        for setting in ranked[:MOST_SETTINGS_DRAWN]
        for measure in ("joining_rate", "vendor_gain")
    ]
    overall, *tables = sweep_grids(results)
    rows = [[name, str(getattr(study, name))] for name in ("design", "replications", "seed")]
    for name, values in study.values.items():
        shown = ", ".join(setting_text(name, value) for value in values[:50]) + (
            ", …" if len(values) > 50 else ""
        )
        rows.append([f"varied: {name}", shown])
    if isinstance(study.buyers, Scenario):
        by_buyer = list(study.buyers.columns)
        rows.append(["scenario", short_name(study.buyers)])
    else:
        by_buyer = list(study.buyers.distributions)
        rows += [["count", str(study.buyers.count)]] * ("count" not in study.values)
        rows += [[f"drawn: {name}", str(d)] for name, d in study.buyers.distributions.items()]
    return page(
        f"Study: {results.path.resolve().name}",
        {
            "The answer": [sweep_answer(results), overall],
            "Figures": [*figures, pictures.draw("sweep_heat_map", results)],
            "By setting": tables,
            "To repeat it": [
                f"Reported by cresim {stamp()['version']}. The folder's sweep.json holds the whole "
                "study. This repeats any one run:",
                Command("cresim run FOLDER --run N"),
                Grid("The study", ["Key", "Value"], rows, ["Key", "Value"]),
                settings_grid(study.buyers.settings, by_buyer, [*study.values, "seed"]),
            ],
        },
    )
