"""Runs latticegate as a command and as a server."""
import contextlib
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from support import clients
from tools.demo.configuration import write_configuration
from tools.demo.servers import HOST, PATIENCE, free_port, running
from tools.paths import PROGRAM

# A busy machine must not turn into a timeout or a slow server. Tests of those set their own.
PATIENT = {"deadline": PATIENCE / 2, "reading_seconds": PATIENCE / 8}


def latticegate(*arguments, status=0, **options):
    """Runs one command, which must end with the given status."""
    return clients.run(PROGRAM, *arguments, status=status, **options)


@dataclass
class Server:
    url: str
    port: int
    process: subprocess.Popen

    def get(self, path, **parameters):
        return clients.http(self.url + path, **parameters)

    def api(self, name, status=200, **parameters):
        response = self.get(f"/api/{name}", **parameters)
        assert response.status == status, response.text
        assert response.media_type == "application/json"
        return json.loads(response.text)


@dataclass
class Gateway:
    """A configuration folder, and the commands that take one."""

    folder: Path

    @classmethod
    def configured(cls, folder, databases, **settings):
        write_configuration(folder, databases, PATIENT | settings)
        return cls(folder)

    def run(self, command, *arguments, status=0):
        return latticegate(command, "-c", self.folder, *arguments, status=status)

    def search(self, query, *options, count=1000, status=0):
        done = self.run("search", "--format", "json", "--count", count, *options, query,
                        status=status)
        return json.loads(done.stdout)

    def plan(self, query, *options):
        return json.loads(self.run("plan", "--format", "json", *options, query).stdout)

    @contextlib.contextmanager
    def serving(self):
        """Also checks that the server ends well, which is where a sanitizer reports leaks."""
        port, log = free_port(), self.folder / "serve.log"
        command = [PROGRAM, "serve", "-c", self.folder, "--listen", f"{HOST}:{port}"]
        with running(command, port, log) as process:
            yield Server(f"http://{HOST}:{port}", port, process)
        assert process.returncode == 0, log.read_text("utf-8", "replace")
