"""Serves the dashboard on loopback."""

import os
import socket
import sys
import threading
import warnings
import webbrowser

from cresim.scenarios import InputError, Scenario, load

HOST, USUAL_PORT = "127.0.0.1", 8765
MOST_UPLOAD_BYTES = 20_000_000

# What the command line named. Solara imports the page itself, so it is handed over here.
opening: Scenario = load()


def serve(scenario: Scenario, port: int | None, open_browser: bool) -> None:
    global opening
    opening = scenario
    listener = _listen(port)
    # Solara reads these on import. It would otherwise report its use to its makers.
    os.environ.update(
        SOLARA_APP="cresim.dashboard.page",
        SOLARA_MODE="production",
        SOLARA_TELEMETRY_MIXPANEL_ENABLE="False",
        SOLARA_THEME_SHOW_BANNER="False",
        SOLARA_THEME_VARIANT="light",
    )
    warnings.filterwarnings("ignore", "Cookies with samesite")  # advice for public servers
    import uvicorn
    from solara.server.starlette import app
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    address = f"http://{HOST}:{listener.getsockname()[1]}"
    print(f"The dashboard is at {address} (Ctrl-C stops it).", flush=True)
    if open_browser and sys.stdout.isatty():
        threading.Timer(1.5, webbrowser.open, [address]).start()
    guarded = TrustedHostMiddleware(app, allowed_hosts=[HOST, "localhost"])
    config = uvicorn.Config(
        guarded, log_level="warning", ws_max_size=2 * MOST_UPLOAD_BYTES, timeout_graceful_shutdown=2
    )
    try:
        uvicorn.Server(config).run([listener])
    except KeyboardInterrupt:
        print("Stopped.")


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise InputError(f"Port {port} cannot be used: {error}. Give another --port.") from None
