"""The parts of the page that show a negotiation."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

import solara

from cresim.answers.run import RunAnswer
from cresim.answers.run.tables import cost_grid, terms_grid
from cresim.answers.run.transcript import latest_grid, transcript_grid
from cresim.answers.splits import SplitsAnswer
from cresim.plots.rounds import offers_so_far
from cresim.render.blocks import Part
from cresim.render.html import fragment
from cresim.scenarios import Scenario
from cresim.simulation import NegotiationModel
from cresim.simulation.analyses.splits import compare
from cresim.simulation.outcome import Outcome

SECONDS_A_STEP = 0.6
BUYERS_SHOWN = 25
MESSAGES_SHOWN = 200


@solara.component
def Parts(parts: Sequence[Part], **style: Any) -> None:
    html = solara.use_memo(lambda: fragment(parts, styled=False), [parts])
    solara.HTML("div", html, style=style)


@solara.component
def Watch(outcome: Outcome) -> None:
    """The same negotiation again, a step at a time. Reset starts it over and touches no setting."""
    resets, set_resets = solara.use_state(0)
    _, redraw = solara.use_state(0)
    model = solara.use_memo(
        lambda: NegotiationModel(outcome.scenario, rng=outcome.seed), [outcome, resets]
    )
    being_played, set_being_played = solara.use_state(None)
    playing = being_played is model and model.running
    stepping = solara.use_memo(threading.Lock, [])

    def step() -> None:
        with stepping:
            model.step()
        redraw(lambda count: count + 1)

    def keep_stepping() -> Any:
        stop = threading.Event()

        def work() -> None:
            while playing and model.running and not stop.wait(SECONDS_A_STEP):
                step()

        threading.Thread(target=work, daemon=True).start()
        return stop.set

    solara.use_effect(keep_stepping, [playing, model])
    with solara.Row(style={"flex-wrap": "wrap"}):
        solara.Button("Step", step, disabled=playing or not model.running, color="primary")
        solara.Button(
            "Pause" if playing else "Play",
            lambda: set_being_played(None if playing else model),
            disabled=not model.running,
        )
        solara.Button("Reset", lambda: set_resets(resets + 1))
    with stepping:
        messages = list(model.transcript)
        state = f"Step {model.steps}: {model.phase}" + (
            f", round {model.round}" * bool(model.round)
        )
    if not model.steps:
        Parts(["Step through the messages, or play them."])
        return
    state += "." if model.running else f". Finished: the outcome is {model.enacted}."
    Parts([f"{state} {len(messages):,} messages so far."])
    with solara.Row(style={"flex-wrap": "wrap"}):
        Parts([latest_grid(messages, BUYERS_SHOWN)])
        Parts([partial(offers_so_far, messages)])
    newest_first = transcript_grid(messages[: -MESSAGES_SHOWN - 1 : -1], "Transcript, newest first")
    Parts([newest_first], **{"max-height": "20rem", "overflow-y": "auto"})


@solara.component
def Details(outcome: Outcome) -> None:
    figures = solara.use_memo(lambda: list(RunAnswer(outcome)._figures().values()), [outcome])
    Parts([terms_grid(outcome, BUYERS_SHOWN), cost_grid(outcome), *figures])


@solara.component
def Splits(scenario: Scenario) -> None:
    asked_for, set_asked_for = solara.use_state(None)
    asked = asked_for is scenario
    parts = solara.use_memo(
        lambda: SplitsAnswer(compare(scenario)).in_brief() if asked else [], [scenario, asked]
    )
    if parts:
        Parts(parts)
    else:
        with solara.Row():
            solara.Button("Compare splits", lambda: set_asked_for(scenario))
