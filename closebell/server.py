"""Runs a venue: both ports on one event loop, from start to a clean stop."""

import asyncio
import gc
import os
import signal
import socket
import ssl
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import structlog
import uvicorn

from closebell import logs, sockets
from closebell.api import access
from closebell.api.app import create_app
from closebell.api.context import Context
from closebell.banner import banner
from closebell.configuration import series_file
from closebell.configuration.schema import Config
from closebell.errors import InputError
from closebell.sandbox import Sandbox
from closebell.tokens import checked_token, stored_token
from gateway.acceptor import Acceptor
from gateway.store.records import StoreError

log = structlog.get_logger()

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def serve(config: Config) -> int:
    """Returns the exit code."""
    logs.configure(config.log_level)
    tls = sockets.tls_context(config.tls_cert, config.tls_key) if config.tls_cert else None
    with ExitStack() as held:
        fix = held.enter_context(sockets.listen(config.host, config.fix_port, "--fix-port"))
        http = held.enter_context(sockets.listen(config.host, config.http_port, "--http-port"))
        sockets.allow_connections(config.limits.connections)
        series = series_file.read(config.series_file, _progress) if config.series_file else None
        folder = config.data or Path(held.enter_context(tempfile.TemporaryDirectory("-closebell")))
        try:
            sandbox = held.enter_context(closing(Sandbox(config, folder, series)))
        except StoreError as error:
            raise InputError(f"{folder}: {error}") from None
        token, generated = _token(http, folder)
        with asyncio.Runner(loop_factory=_loop_factory()) as runner:
            failure = runner.run(_run(sandbox, fix, http, tls, token, generated))
    if isinstance(failure, StoreError):
        log.error(f"stopped: {failure}. Nothing unstored was sent", data=str(folder))
    elif failure is not None:
        log.error("stopped by an internal error. Nothing unstored was sent", exc_info=failure)
    return 0 if failure is None else 1


async def _run(
    sandbox: Sandbox,
    fix: socket.socket,
    http: socket.socket,
    tls: ssl.SSLContext | None,
    token: str | None,
    generated: str | None,
) -> BaseException | None:
    """Until a signal comes or the venue fails."""
    loop, config = asyncio.get_running_loop(), sandbox.config
    stop = asyncio.Event()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    acceptor = Acceptor(sandbox.pump)
    acceptor.failure.add_done_callback(lambda _: stop.set())
    context = Context(sandbox, acceptor, fix.getsockname()[1], http.getsockname()[1])
    web = _WebServer(context, token)
    # Orders hold no cycles, so the collector has little to find and can come seldom.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
    try:
        await acceptor.settle()
        handshake = config.limits.logon_seconds if tls else None
        listener = await loop.create_server(
            acceptor.protocol, sock=fix, backlog=1024, ssl=tls, ssl_handshake_timeout=handshake
        )
        serving = asyncio.create_task(web.serve([http]))
        print(banner(context, generated), flush=True)
        await stop.wait()
        listener.close()
        web.should_exit = True
        try:
            await acceptor.log_everyone_out("the venue is shutting down")
        finally:
            await serving
    except Exception as error:
        return error
    finally:
        acceptor.stop()
        for number in _STOP_SIGNALS:  # one more must not interrupt the closing of the store
            signal.signal(number, signal.SIG_IGN)
    return None


def _token(http: socket.socket, folder: Path) -> tuple[str | None, str | None]:
    """The token that the API asks for, and the same again if it is the venue's own to print."""
    if access.is_loopback(http.getsockname()[0]):
        return None, None
    if token := os.environ.get("CLOSEBELL_TOKEN", "").strip():
        return checked_token(token, "CLOSEBELL_TOKEN"), None
    token = stored_token(folder)
    return token, token


class _WebServer(uvicorn.Server):
    def __init__(self, context: Context, token: str | None) -> None:
        super().__init__(
            uvicorn.Config(
                create_app(context, token),
                lifespan="off",
                ws="none",
                log_config=None,
                access_log=False,  # the console's address may carry the token
                proxy_headers=False,
                timeout_keep_alive=75,
                timeout_graceful_shutdown=2,
            )
        )

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the venue handles them, to log its clients out first


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop] | None:
    if sys.platform == "win32":
        return None
    import uvloop

    return uvloop.new_event_loop


def _progress(done: int, total: int) -> None:
    log.info("loading the series file", rows=done, of=total)
