"""Runs the commands of docs/tutorial.md, in order, against real Zebras and a real nginx.

Every `sh` block of the page is run, and each line of a `text` block must be in the output of the
command before it. Hosts, ports and paths are replaced by 127.0.0.1, free ports and a temporary
root, so the machine's own /etc and services are never touched. These commands have stand-ins:

- `./run package` and `apt-get install`: the program under test and the package's own
  latticegate.toml, with a longer deadline for a busy machine, are laid out in the root.
  `./run package --check` tests the real package.
- `systemctl`: the test starts, signals and stops the two servers itself, as their units do.
- `sudo` runs its command as the present user, and `nginx` gets a main file in the root.
"""
import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import ssl
import tomllib
import urllib.error
import urllib.request
from http.client import HTTPConnection

import pytest

from support import clients
from support.operating import eventually, held_target
from support.program import PATIENT
from tools.demo.servers import HOST, PATIENCE, free_port, running
from tools.paths import PROGRAM, ROOT

PAGE = ROOT / "docs" / "tutorial.md"
# Debian keeps nginx off an ordinary user's PATH.
NGINX = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")

# A command ends with its line, unless a backslash or a here-document continues it.
COMMAND = re.compile(r"[^\n]*<<'EOF'\n.*?\nEOF$|(?:[^\n]*\\\n)*[^\n]+", re.M | re.S)
# The page may call only these for real. A new one needs a look at what it would change.
HARMLESS = {"curl", "install", "latticegate", "ln", "nginx", "openssl", "rm", "sed", "tee",
            "zoomsh"}

# Stands for Debian's nginx.conf, which likewise compresses pages and includes the enabled sites.
NGINX_CONF = """
    {user}
    daemon off;
    pid nginx.pid;
    error_log stderr;
    events {{}}
    http {{
        access_log off;
        gzip on;
        client_body_temp_path body;
        fastcgi_temp_path fastcgi;
        proxy_temp_path proxy;
        scgi_temp_path scgi;
        uwsgi_temp_path uwsgi;
        include sites-enabled/*;
    }}
"""


def free_ports(count):
    ports = set()
    while len(ports) < count:
        ports.add(free_port())
    return ports


def states(answer):
    return {database["id"]: database["state"] for database in answer["databases"]}


class Machine:
    """A temporary root that stands for the reader's machine."""

    def __init__(self, root, libraries, stack):
        self.root = root
        self.config = root / "etc/latticegate"
        self.log = root / "latticegate.log"
        self.nginx = [NGINX, "-p", f"{root}/etc/nginx", "-c", "nginx.conf"]
        self.gateway_unit = stack.enter_context(contextlib.ExitStack())
        self.nginx_unit = stack.enter_context(contextlib.ExitStack())
        self.outputs = {}
        self.port, self.http, self.https, http6, https6 = free_ports(5)
        # Where two overlap, the longer comes first.
        self.replacements = {
            "city.example.org:210": f"{HOST}:{libraries.city.port}",
            "university.example.org": f"{HOST}:{libraries.university.port}",
            "https://search.example.org": f"https://{HOST}:{self.https}",
            "DNS:search.example.org": f"IP:{HOST}",
            "search.example.org": HOST,
            "0.0.0.0": HOST,
            ":9210": f":{self.port}",
            "listen 80": f"listen {HOST}:{self.http}",
            "listen 443": f"listen {HOST}:{self.https}",
            "[::]:80": f"{HOST}:{http6}",
            "[::]:443": f"{HOST}:{https6}",
            "/etc/": f"{root}/etc/",
            "/var/": f"{root}/var/",
        }

    def localized(self, text):
        pattern = "|".join(map(re.escape, self.replacements))
        return re.sub(pattern, lambda found: self.replacements[found[0]], text)

    def follow(self, page):
        output = ""
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page, re.M | re.S):
            assert language in ("sh", "text"), block
            if language == "text":
                assert all(line in output for line in block.splitlines()), output
                continue
            for command in COMMAND.findall(block):
                output = self.outputs[command] = self.run(command) or ""

    def output_of(self, start):
        return next(output for command, output in self.outputs.items() if command.startswith(start))

    def run(self, command):
        if command.startswith("sudo apt-get install ./build/latticegate_*.deb "):
            return self.install()
        stand_ins = {
            "./run package": lambda: None,
            "sudo systemctl enable --now latticegate": self.start_gateway,
            "sudo systemctl restart latticegate": self.start_gateway,
            "sudo systemctl reload latticegate": self.reload_gateway,
            "sudo systemctl enable --now nginx": self.start_nginx,
            "sudo systemctl reload nginx": self.start_nginx,
        }
        return stand_ins[command]() if command in stand_ins else self.shell(command)

    def shell(self, command):
        assert command.removeprefix("sudo ").split()[0] in HARMLESS, command
        command = self.localized(command)
        assert "example." not in command, command
        functions = f"""
            sudo() {{ "$@"; }}
            latticegate() {{ {shlex.quote(str(PROGRAM))} "$@"; }}
            nginx() {{ {shlex.join(self.nginx)} "$@"; }}
        """
        environment = os.environ | {"HOME": str(self.root), "LATTICEGATE_CONFIG": str(self.config)}
        return clients.run("bash", "-euo", "pipefail", "-c", f"{functions}\n{command}",
                           cwd=self.root / "checkout", env=environment).stdout

    def install(self):
        for folder in ("checkout", "etc/latticegate/databases", "etc/nginx/sites-available",
                       "etc/nginx/sites-enabled", "etc/ssl/certs", "etc/ssl/private",
                       "var/lib/latticegate"):
            (self.root / folder).mkdir(parents=True)
        settings = (ROOT / "etc/service/latticegate.toml").read_text("utf-8")
        settings = f"deadline = {PATIENT['deadline']}\n{self.localized(settings)}"
        (self.config / "latticegate.toml").write_text(settings, "utf-8")
        # Under root, nginx's workers would become a user that cannot enter the temporary folder.
        user = "user root;" if os.geteuid() == 0 else ""
        (self.root / "etc/nginx/nginx.conf").write_text(NGINX_CONF.format(user=user), "utf-8")

    def settings(self):
        return tomllib.loads((self.config / "latticegate.toml").read_text("utf-8"))

    def start_gateway(self):
        self.gateway_unit.close()
        command = [PROGRAM, "serve", "-c", self.config]
        if "listen" not in self.settings():  # The default port may be taken.
            command += ["--listen", f"{HOST}:{self.port}"]
        self.gateway = self.gateway_unit.enter_context(running(command, self.port, self.log))

    def reload_gateway(self):
        def reloads():
            return self.log.read_text("utf-8").count("message=reloaded")

        clients.run(PROGRAM, "check", "-c", self.config)
        before = reloads()
        self.gateway.send_signal(signal.SIGHUP)
        eventually(lambda: reloads() > before)

    def start_nginx(self):
        self.nginx_unit.close()
        self.nginx_unit.enter_context(running(self.nginx, self.https, self.root / "nginx.log"))

    def open(self, path, headers=None):
        """Asks as the public does: through nginx, and checking the certificate."""
        trust = ssl.create_default_context(cafile=self.root / "etc/ssl/certs/latticegate.pem")
        request = urllib.request.Request(f"https://{HOST}:{self.https}{path}", None, headers or {})
        return urllib.request.urlopen(request, timeout=PATIENCE, context=trust)

    def read(self, path, headers=None):
        with self.open(path, headers) as response:
            return response.read().decode()

    def logged_client(self, request_id):
        pattern = re.compile(rf"id={request_id} client=(\S+)")
        return eventually(lambda: pattern.search(self.log.read_text("utf-8")))[1]


@pytest.fixture(scope="module")
def machine(libraries, tmp_path_factory):
    """The machine as the tutorial leaves it."""
    assert NGINX, "nginx is missing; ./run test installs it"
    with contextlib.ExitStack() as stack:
        machine = Machine(tmp_path_factory.mktemp("tutorial"), libraries, stack)
        machine.follow(PAGE.read_text("utf-8"))
        yield machine


def test_both_catalogues_answer_the_public(machine):
    answer = json.loads(machine.output_of("curl --silent --show-error --fail --cacert"))
    assert states(answer) == {"city": "ok", "university": "ok"}
    assert any({member["database"] for member in result["members"]} == {"city", "university"}
               for result in answer["records"])
    assert "Emma" in machine.output_of("latticegate search")


@pytest.mark.parametrize("path, expected", [
    ("/search?title=emma", "Austen"),
    ("/sru?query=title%3Demma", "Austen"),
    ("/search.pz2?command=init", "<session>"),
])
def test_the_addresses_to_hand_out_work(machine, path, expected):
    assert expected in machine.read(path)


def test_plain_http_is_sent_to_https(machine):
    with contextlib.closing(HTTPConnection(HOST, machine.http, timeout=PATIENCE)) as connection:
        connection.request("GET", "/search?title=emma")
        assert connection.getresponse().headers["Location"] == f"https://{HOST}/search?title=emma"


@pytest.mark.parametrize("path", ["/metrics", "/metrics/", "//metrics", "/%6detrics", "/admin"])
def test_nginx_hides_the_operators_paths(machine, path):
    with pytest.raises(urllib.error.HTTPError) as refusal:
        machine.read(path)
    with refusal.value as response:
        assert response.status == 404 and b"nginx" in response.read()


def test_the_gateway_knows_its_public_address(machine):
    assert f"https://{HOST}/record/" in machine.read("/sru?query=title%3Demma&recordSchema=turtle")


def test_the_gateway_believes_nginx_about_the_client_and_nginx_believes_nobody(machine):
    claim = {"X-Forwarded-For": "192.0.2.7"}
    clients.http(f"http://{HOST}:{machine.port}/api/databases", claim | {"X-Request-Id": "proxy"})
    assert machine.logged_client("proxy") == "192.0.2.7"
    machine.read("/api/databases", claim | {"X-Request-Id": "public"})
    assert machine.logged_client("public") == HOST


def test_results_pass_nginx_while_a_database_is_still_answering(machine):
    with held_target() as slow:
        (machine.config / "databases/slow.toml").write_text(f'url = "{slow.database["url"]}"')
        machine.reload_gateway()
        try:
            with machine.open("/api/events?query=title%3Demma") as stream:
                events = (json.loads(line[5:]) for line in stream if line.startswith(b"data:"))
                preview = next(event for event in events if event["records"])
                slow.release.set()
                *_, answer = events
        finally:
            (machine.config / "databases/slow.toml").unlink()
            machine.reload_gateway()
    # Had nginx held the preview back, the release would have come after the deadline.
    assert (states(preview)["slow"], states(answer)["slow"]) == ("pending", "ok")


def test_z3950_clients_reach_the_gateways_own_port(machine):
    assert machine.settings()["listen"] == f"{HOST}:{machine.port}"
    assert re.search(r"^245 .*Emma", machine.output_of("zoomsh"), re.M)
