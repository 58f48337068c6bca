"""Runs server programs on 127.0.0.1, and leaves none behind."""
import contextlib
import os
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

HOST = "127.0.0.1"
PATIENCE = 60.0  # Seconds for a server to start or to stop, on a machine that may be busy.


class SetupError(Exception):
    """Something could not be started. The message is for the user."""


def free_port(preferred: int = 0) -> int:
    """A port that nothing listens on, and that the kernel gives to nobody else for a minute."""
    try:
        listener = socket.create_server((HOST, preferred))
    except OSError:
        listener = socket.create_server((HOST, 0))
    # The side that closes first leaves its port in TIME_WAIT. A server can bind that by its number,
    # but a test in another process that asks for any port will not get it.
    with listener, socket.create_connection(listener.getsockname()):
        listener.accept()[0].close()
        return int(listener.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _await_port(process: "subprocess.Popen[bytes]", port: int) -> bool:
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        if is_listening(port):
            return True
        time.sleep(0.02)
    return False


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(PATIENCE)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)  # Zebra forks for each connection.
    process.wait()


@contextlib.contextmanager
def running(command: Sequence[str | Path], port: int,
            log: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a server in the folder of its log, from when it listens until the block ends."""
    with log.open("wb") as output:
        # setpriv has the kernel stop the server even if this process is killed outright.
        process = subprocess.Popen(
            ["setpriv", "--pdeathsig", "TERM", *command], cwd=log.parent, start_new_session=True,
            stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        if not _await_port(process, port):
            said = log.read_text("utf-8", "replace")[-2000:]
            raise SetupError(f"{command[0]} did not start on port {port}:\n{said}")
        yield process
    finally:
        _stop(process)
