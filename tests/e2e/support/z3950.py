"""A Z39.50 client written from the ASN.1, for what yaz-client and zoomsh cannot send or show."""
import contextlib
import io
import socket

from tools.demo.servers import HOST, PATIENCE

# The context tags of the standard.
INIT, SEARCH, PRESENT, CLOSE = 20, 22, 24, 48
REFERENCE, RESULT, COUNT, RETURNED, NEXT, SET_STATUS, PRESENT_STATUS = 2, 12, 23, 24, 25, 26, 27
RECORDS, DIAGNOSTIC, SEARCH_INFO, CLOSE_REASON = 28, 130, 203, 211
BIB1 = bytes.fromhex("06072a8648ce130301")


def field(tag, *content, constructed=False):
    """A context-specific element. Its content is one number, or bytes."""
    body = b"".join(part.to_bytes(4, signed=True) if isinstance(part, int) else part
                    for part in content)
    first = 0xA0 if constructed else 0x80
    head = [first | tag] if tag < 31 else [first | 31, *[0x80 | tag >> 7][:tag >> 7], tag & 127]
    return bytes(head) + b"\x83" + len(body).to_bytes(3) + body


def group(tag, *content):
    return field(tag, *content, constructed=True)


def init(message=1 << 20, record=1 << 20, versions=b"\xe0", reference=b"r"):
    return group(INIT, field(REFERENCE, reference), field(3, b"\0" + versions),
                 field(4, b"\0\xc0"), field(5, message), field(6, record))


def search(word, name=b"set", replace=True, small=0, large=1, medium=0):
    term = group(0, group(102, group(44), field(45, word.encode())))
    return group(SEARCH, field(13, small), field(14, large), field(15, medium),
                 field(16, bytes([replace])), field(17, name), group(18, field(105, b"Default")),
                 group(21, group(1, BIB1, term)))


def present(start, count, *more, name=b"set"):
    ranges = [b"\x30\x12" + field(1, first) + field(2, size) for first, size in more]
    return group(PRESENT, field(31, name), field(30, start), field(29, count),
                 *([group(212, *ranges)] if more else []))


def element(stream):
    """The next (tag, content). Content is bytes, or a list of elements. None at an end."""
    first = stream.read(1)
    if not first:
        return None
    tag = first[0] & 31
    if tag == 31:
        tag, more = 0, True
        while more:
            byte = stream.read(1)[0]
            tag, more = tag << 7 | byte & 127, byte & 128
    size = stream.read(1)[0]
    if first == b"\0":
        return None
    if size == 128:
        return tag, list(iter(lambda: element(stream), None))
    content = stream.read(int.from_bytes(stream.read(size & 127)) if size & 128 else size)
    if not first[0] & 32:
        return tag, content
    inner = io.BytesIO(content)
    return tag, list(iter(lambda: element(inner), None))


class Response(dict):
    """The fields of a PDU, by tag."""

    def number(self, tag):
        return int.from_bytes(self[tag]) if tag in self else None

    def diagnostic(self):
        return int.from_bytes(dict(self[DIAGNOSTIC])[2])

    def records(self):
        """The bytes of each record, or the number of its surrogate diagnostic."""
        found = []
        for _, position in self.get(RECORDS, []):
            (kind, [(_, parts)]), = dict(position)[1]
            found.append(dict(parts)[1] if kind == 1 else int.from_bytes(dict(parts)[2]))
        return found


class Client:
    def __init__(self, connection, stream):
        self.send, self._stream = connection.sendall, stream

    def receive(self):
        """None once the server has hung up."""
        pdu = element(self._stream)
        return pdu and Response(pdu[1])

    def ask(self, pdu):
        self.send(pdu)
        return self.receive()


@contextlib.contextmanager
def connected(port, first=init()):
    with (socket.create_connection((HOST, port), PATIENCE) as connection,
          connection.makefile("rb") as stream):
        client = Client(connection, stream)
        client.greeting = client.ask(first)
        yield client
