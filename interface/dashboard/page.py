"""The page: settings at the side, and the negotiation that they give."""

from base64 import b64decode
from collections.abc import Callable
from typing import Any

import solara

from cresim.answers.run import RunAnswer
from cresim.answers.run.words import answer, warnings_about
from cresim.answers.settings import setting_text, short_name
from cresim.dashboard import server
from cresim.dashboard.choices import Upload, chosen_scenario
from cresim.dashboard.panels import Details, Parts, Splits, Watch
from cresim.render.html import stylesheet
from cresim.scenarios import InputError, Scenario, load
from cresim.scenarios.builtin import BUILT_IN
from cresim.scenarios.players import label
from cresim.scenarios.settings import CHOICES, DEFAULTS
from cresim.simulation.outcome import Outcome
from cresim.simulation.runs import negotiated

PICKED = ("protocol", "plan", "participation", "split", "behaviour", "vendor_strategy")
TYPED = ("major_setup", "minor_setup", "order_cost", "holding_rate", "min_gain", "seed")
READING = ("column", "sheet")
POWER_STEP = 0.05
BY_BUYER = "as in the table"
_LAYOUT = """
.cresim-side { flex: 0 0 250px; align-self: flex-start; }
.cresim-side .v-text-field__details, .cresim-side .v-messages { display: none; }
.v-alert .cresim { color: #222; }
.cresim-main { flex: 1 1 420px; min-width: 0; }
.cresim-main h2 { font-size: 1.2em; margin-top: 0.8em; }
.cresim img { margin-right: 1em; max-width: 31rem; }
"""


@solara.component_vue("file_input.vue")
def FileInput(most_bytes: int, event_upload: Callable[[dict[str, Any]], None]) -> None:
    """Solara's own takes only dropped files."""


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _played(source: Scenario | Upload, settings: dict[str, Any]) -> Outcome | InputError:
    try:
        return negotiated(chosen_scenario(source, settings))
    except InputError as error:
        return error


@solara.component
def Page() -> None:
    listed = solara.use_memo(
        lambda: (
            {name: load(name) for name in BUILT_IN} | {short_name(server.opening): server.opening}
        ),
        [],
    )
    source, set_source = solara.use_state(server.opening)
    # Only what the user has changed, so that everything else stays as the scenario has it.
    settings, set_settings = solara.use_state({})
    refusal, set_refusal = solara.use_state("")
    outcome = solara.use_memo(lambda: _played(source, settings), [source, settings])

    def switch(new: Scenario | Upload) -> None:
        # A listed scenario brings its own costs. An upload seldom does, so it keeps those typed.
        stale = (*TYPED, *READING) if isinstance(new, Scenario) else ()
        set_settings({key: value for key, value in settings.items() if key not in stale})
        set_refusal("")
        set_source(new)

    def pick(name: str) -> None:
        if name in listed:
            switch(listed[name])

    def receive(file: dict[str, Any]) -> None:
        if file["content"] is None:
            megabytes = server.MOST_UPLOAD_BYTES // 10**6
            set_refusal(f"{file['name']} is over {megabytes} MB. Open it with: cresim app FILE")
        else:
            switch(Upload(file["name"], b64decode(file["content"])))

    solara.Title("cresim")
    solara.Style(stylesheet() + _LAYOUT)
    with solara.Row(gap="28px", style={"flex-wrap": "wrap", "padding": "16px"}):
        with solara.Column(gap="2px", classes=["cresim-side"]):
            name = (
                short_name(source) if isinstance(source, Scenario) else f"{source.name} (uploaded)"
            )
            names = list(dict.fromkeys([*listed, name]))
            solara.Select("Scenario", names, name, pick)
            FileInput(most_bytes=server.MOST_UPLOAD_BYTES, event_upload=receive)
            known = outcome.scenario if isinstance(outcome, Outcome) else listed.get(name)
            Controls(known, settings, set_settings, READING if isinstance(source, Upload) else ())
        with solara.Column(classes=["cresim-main"]):
            if refusal or isinstance(outcome, InputError):
                with solara.Error(icon=False):
                    Parts(f"Error: {refusal or outcome}".split("\n"))
                Parts(["The fields beside this stand for the flags of the same names."])
            else:
                Result(outcome)


@solara.component
def Controls(
    scenario: Scenario | None,
    settings: dict[str, Any],
    set_settings: Callable[[Any], None],
    reading: tuple[str, ...],
) -> None:
    """Each shows what the user set, or else what the scenario has."""

    def setter(name: str) -> Callable[[Any], None]:
        return lambda value: set_settings(
            lambda old: {**old, name: "" if value == BY_BUYER else value}
        )

    def current(name: str) -> Any:
        return (
            None
            if scenario is None or name in scenario.columns
            else getattr(scenario.settings, name)
        )

    power = settings.get("buyer_power", (scenario.settings if scenario else DEFAULTS).buyer_power)
    solara.Text(f"Buyers' bargaining power: {power:g}")
    notch = round(round(power / POWER_STEP) * POWER_STEP, 2)

    def slide(value: float) -> None:
        if abs(value - notch) > POWER_STEP / 2:  # settling on the nearest notch is not a move
            setter("buyer_power")(value)

    solara.SliderFloat("", notch, 0, 1, POWER_STEP, slide, thumb_label=False)
    for name in PICKED:
        options = [*CHOICES[name], *[BY_BUYER] * (name == "behaviour")]
        value = settings.get(name) or label(current(name) or (BY_BUYER if scenario else options[0]))
        solara.Select(_title(name), options, value, setter(name))
    for name in TYPED:
        shown = settings.get(name) or (
            "" if current(name) is None else setting_text(name, current(name))
        )
        solara.InputText(_title(name), shown, setter(name))
    for name in reading:
        solara.InputText(_title(name), settings.get(name, ""), setter(name))


@solara.component
def Result(outcome: Outcome) -> None:
    if notes := [*outcome.scenario.notes, *warnings_about(outcome)]:
        with solara.Warning(icon=False):
            Parts(notes)
    solara.HTML("h2", "The result")
    Parts(answer(outcome))
    with solara.FileDownload(RunAnswer(outcome)._page, "report.html", mime_type="text/html"):
        solara.Button("Download the report")
    solara.HTML("h2", "Watch it happen")
    Watch(outcome)
    solara.HTML("h2", "Terms and costs")
    Details(outcome)
    solara.HTML("h2", "Other splits")
    Splits(outcome.scenario)
