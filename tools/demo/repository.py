"""A small OAI-PMH 2.0 repository of Dublin Core, and the sample archive that it serves."""
import contextlib
import http.server
import json
import signal
import threading
import urllib.parse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

from tools.demo.books import Book, read_books
from tools.demo.cataloguing import SAMPLE_NOTE
from tools.demo.servers import HOST

OAI_NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
DC_NAMESPACE = "http://purl.org/dc/elements/1.1/"
OAI_DC_NAMESPACE = OAI_NAMESPACE + "oai_dc/"
DAYS, SECONDS = "YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"

Arguments = dict[str, str]
Reply = tuple[int, dict[str, str], bytes]  # Status, headers, body.


@dataclass
class Item:
    metadata: str | None  # None once it is deleted.
    stamp: str = "2024-01-01T00:00:00Z"
    sets: tuple[str, ...] = ()


def dublin_core(**elements: object) -> str:
    """A tuple gives its element several times."""
    parts = [f"<dc:{name}>{escape(str(text))}</dc:{name}>" for name, value in elements.items()
             for text in (value if isinstance(value, tuple) else (value,))]
    return (f'<oai_dc:dc xmlns:oai_dc="{OAI_DC_NAMESPACE}" xmlns:dc="{DC_NAMESPACE}">'
            f'{"".join(parts)}</oai_dc:dc>')


def error(code: str) -> str:
    return f'<error code="{code}"/>'


@dataclass
class Repository:
    """Refuses whatever the protocol forbids, so that it also serves to test a harvester."""

    items: dict[str, Item]
    now: str = "2024-02-01T12:00:00Z"
    granularity: str = SECONDS
    deletions: str = "persistent"
    page_size: int = 50
    formats: dict[str, str] = field(default_factory=lambda: {"oai_dc": OAI_DC_NAMESPACE})

    def envelope(self, content: str) -> bytes:
        return (f'<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="{OAI_NAMESPACE}">'
                f"<responseDate>{self.now}</responseDate><request/>{content}</OAI-PMH>").encode()

    def reply(self, arguments: Arguments) -> Reply:
        verbs = {"Identify": self._identify, "ListMetadataFormats": self._formats,
                 "ListSets": self._sets, "ListRecords": self._records}
        rest = dict(arguments)
        verb = rest.pop("verb", "")
        content = verbs[verb](rest) if verb in verbs else error("badVerb")
        if not content.startswith("<error"):
            content = f"<{verb}>{content}</{verb}>"
        return 200, {}, self.envelope(content)

    def _identify(self, _: Arguments) -> str:
        return ("<repositoryName>Sample</repositoryName><protocolVersion>2.0</protocolVersion>"
                f"<deletedRecord>{self.deletions}</deletedRecord>"
                f"<granularity>{self.granularity}</granularity>")

    def _formats(self, _: Arguments) -> str:
        return "".join(f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>"
                       f"<metadataNamespace>{space}</metadataNamespace></metadataFormat>"
                       for prefix, space in self.formats.items())

    def _sets(self, _: Arguments) -> str:
        names = sorted({name for item in self.items.values() for name in item.sets})
        return "".join(f"<set><setSpec>{name}</setSpec><setName>{name}</setName></set>"
                       for name in names) or error("noSetHierarchy")

    def _records(self, arguments: Arguments) -> str:
        offset = 0
        if list(arguments) == ["resumptionToken"]:
            try:
                arguments, offset = json.loads(arguments["resumptionToken"])
            except (ValueError, TypeError):
                return error("badResumptionToken")
        since, wanted = arguments.get("from", ""), arguments.get("set")
        if (not {"metadataPrefix"} <= set(arguments) <= {"metadataPrefix", "from", "set"}
                or len(since) not in (0, len(DAYS), len(self.granularity))):
            return error("badArgument")
        if arguments["metadataPrefix"] not in self.formats:
            return error("cannotDisseminateFormat")
        due = [key for key, item in self.items.items()
               if item.stamp >= since and (wanted is None or wanted in item.sets)]
        if not due:
            return error("noRecordsMatch")
        end = offset + self.page_size
        token = json.dumps([arguments, end]) if end < len(due) else ""
        return ("".join(map(self._record, due[offset:end])) +
                f'<resumptionToken completeListSize="{len(due)}">{escape(token)}</resumptionToken>')

    def _record(self, key: str) -> str:
        item = self.items[key]
        header = (f"<identifier>{escape(key)}</identifier>"
                  f"<datestamp>{item.stamp[:len(self.granularity)]}</datestamp>"
                  + "".join(f"<setSpec>{name}</setSpec>" for name in item.sets))
        if item.metadata is None:
            return f'<record><header status="deleted">{header}</header></record>'
        return f"<record><header>{header}</header><metadata>{item.metadata}</metadata></record>"


@contextlib.contextmanager
def serving(reply: Callable[[Arguments], Reply]) -> Iterator[str]:
    """Gives the base URL."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            pairs = urllib.parse.parse_qsl(form or urllib.parse.urlsplit(self.path).query)
            arguments = dict(pairs)
            status, headers, body = reply(arguments if len(arguments) == len(pairs) else {})
            with contextlib.suppress(ConnectionError):  # A harvester may be stopped at any time.
                self.send_response(status)
                for name, value in ({"Content-Type": "text/xml"} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, format: str, *args: object) -> None:
            """The demo's output is its tour."""

    def serve() -> None:
        # A signal that came to this thread would not wake the main one.
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        server.serve_forever(0.02)

    with http.server.ThreadingHTTPServer((HOST, 0), Handler) as server:
        threading.Thread(target=serve, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_address[1]}/oai"
        finally:
            server.shutdown()


def archive_identifier(book: Book) -> str:
    return f"oai:archive.example:{book.number}"


def _described(book: Book) -> Item:
    return Item(dublin_core(
        title=" : ".join(filter(None, (book.title, book.subtitle))), creator=book.authors,
        contributor=book.editors, publisher=book.publisher, date=book.year, type="Book",
        language=book.language, subject=book.subjects, rights=SAMPLE_NOTE,
        identifier=(f"urn:isbn:{book.isbn13}",) * book.has_isbn))


def sample_archive() -> Repository:
    """Has every sample book."""
    return Repository({archive_identifier(book): _described(book) for book in read_books()})
