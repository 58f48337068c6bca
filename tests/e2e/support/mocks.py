"""Targets on 127.0.0.1 that misbehave, and a relay that watches or encrypts a real one."""
import contextlib
import http.client
import http.server
import socket
import socketserver
import ssl
import threading
import urllib.parse
from dataclasses import dataclass

from support.clients import run
from tools.demo.servers import HOST, PATIENCE


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64  # A connection that finds the queue full waits a second or more.

    def handle_error(self, request, client_address):
        """A client that hangs up, as on a certificate that it refuses, is part of the test."""


@contextlib.contextmanager
def serving(handler):
    with _Server((HOST, 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@contextlib.contextmanager
def dead():
    """A port that refuses connections. It stays bound, so that nothing else can take it."""
    with socket.socket() as unheard:
        unheard.bind((HOST, 0))
        yield unheard.getsockname()[1]


@contextlib.contextmanager
def silent(asked=None):
    """A port that never answers. Sets the event `asked` when a request arrives."""
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            while self.request.recv(65536):
                if asked:
                    asked.set()

    with serving(Handler) as port:
        yield port


def replying(reply):
    """A port that answers the first bytes with `reply`, and hangs up."""
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.recv(65536)
            self.request.sendall(reply)

    return serving(Handler)


def http_reply(status, body):
    head = f"HTTP/1.1 {status} {http.HTTPStatus(status).phrase}\r\nContent-Length: {len(body)}"
    return head.encode() + b"\r\n\r\n" + body


@dataclass
class Request:
    method: str
    parameters: dict


@contextlib.contextmanager
def relay(target_port, tls=None, answer=lambda parameters: None):
    """Passes HTTP on to a local port, unless `answer` gives a body for the request's parameters.

    Gives its own port, and the list of the requests seen.
    """
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def setup(self):
            if tls:
                self.request = tls.wrap_socket(self.request, server_side=True)
            super().setup()

        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            form = body.decode() or urllib.parse.urlsplit(self.path).query
            parameters = dict(urllib.parse.parse_qsl(form))
            requests.append(Request(self.command, parameters))
            if own := answer(parameters):
                self.wfile.write(http_reply(200, own))
                return
            target = http.client.HTTPConnection(HOST, target_port, timeout=PATIENCE)
            with contextlib.closing(target):
                target.request(self.command, self.path, body or None, dict(self.headers))
                response = target.getresponse()
                self.wfile.write(http_reply(response.status, response.read()))

        do_POST = do_GET

    with serving(Handler) as port:
        yield port, requests


class Authority:
    """A throw-away certificate authority."""

    def __init__(self, folder):
        self.folder = folder
        self.certificate = self._issue("authority")

    def _issue(self, name, *options):
        run("openssl", "req", "-x509", "-noenc", "-newkey", "ec", "-pkeyopt",
            "ec_paramgen_curve:P-256", "-days", 2, "-subj", f"/CN={name}", "-keyout", f"{name}.key",
            "-out", f"{name}.pem", *options, cwd=self.folder)
        return self.folder / f"{name}.pem"

    def server_context(self, alternative_name):
        """For a server known as, say, IP:127.0.0.1 or DNS:localhost."""
        certificate = self._issue(
            "server", "-CA", "authority.pem", "-CAkey", "authority.key",
            "-addext", "basicConstraints=CA:FALSE", "-addext", f"subjectAltName={alternative_name}")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, certificate.with_suffix(".key"))
        return context
