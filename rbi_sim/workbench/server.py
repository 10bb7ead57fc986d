"""`rbi-sim serve`: the routes, and a server that listens on this machine only."""

import os
import secrets
import socket
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI, HTTPException, Request, Response
from nicegui import ui

from rbi_sim.problems import Location, refusal
from rbi_sim.scenario.loader import scenario_file
from rbi_sim.workbench import downloads, grid
from rbi_sim.workbench.guard import LOOPBACK, Guard
from rbi_sim.workbench.screen import Draw, Screen, add_report_style
from rbi_sim.workbench.screens import (
    assets,
    jobs,
    pipelines,
    programme,
    start,
    strategies,
    what_if,
)
from rbi_sim.workbench.session import Session

_SCREENS: dict[str, Draw] = {
    "/": assets.overview,
    "/assets": assets.listing,
    "/asset": assets.one_asset,
    "/what-if": what_if.what_if,
    "/programme": programme.programme,
    "/job": jobs.one_job,
    "/strategies": strategies.strategies,
    "/pipelines": pipelines.pipelines,
}
# A long job can keep the server from answering the browser's pings for a while.
_RECONNECT_SECONDS = 120


def serve(path: Path | None, port: int, *, open_browser: bool) -> None:
    """Run until Ctrl-C. A scenario's own faults are shown on the page, and do not stop it."""
    if path is not None and not (path := scenario_file(path)).is_file():
        raise refusal(Location(str(path)), "there is no such file")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise refusal(
            Location("the port given"), f"{port} cannot be used: {os.strerror(error.errno or 0)}"
        ) from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
    app = Guard(_application(Session(Path.cwd(), path)), port, token)
    address = f"http://{LOOPBACK}:{port}/?token={token}"
    print(f"The workbench is at {address}", flush=True)
    print("It is for one person on this machine. Ctrl-C stops it.", flush=True)
    if open_browser:
        webbrowser.open(address)
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _application(session: Session) -> FastAPI:
    app = FastAPI(openapi_url=None)

    @app.post("/rows/{table}")
    def rows(table: str, asked: grid.RowRequest) -> dict[str, Any]:
        if session.planned is None or table not in grid.TABLES:
            raise HTTPException(404)
        return grid.rows(session.planned, table, asked)

    @app.get("/download/{name}")
    def download(name: str) -> Response:
        if session.planned is None or name not in downloads.offered(session.planned):
            raise HTTPException(404)
        headers = {"content-disposition": f'attachment; filename="{quote(name)}"'}
        content = downloads.content(session.planned, name)
        return Response(content, headers=headers, media_type="application/octet-stream")

    async def screen(request: Request) -> None:
        await Screen(session, _SCREENS[request.url.path]).open()

    async def first_screen() -> None:
        await start.start(session)

    for route in _SCREENS:
        ui.page(route)(screen)
    ui.page("/start")(first_screen)
    add_report_style()
    ui.run_with(
        app,
        title="rbi-sim",
        language="en-US",
        tailwind=False,
        reconnect_timeout=_RECONNECT_SECONDS,
        show_welcome_message=False,
    )
    return app
