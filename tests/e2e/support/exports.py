"""Small MARC exports, for tests that need records of their own."""
import os


def book(number, title, *more):
    """In ISO 2709. Each of `more` is a tag and a text, in which $ starts a subfield."""
    fields = [("001", f"r{number}"), ("100", f"1 $aWriter{number}, Ann"), ("245", f"10$a{title}"),
              ("260", f"  $c{1000 + number % 1000}"), *more]
    directory = body = b""
    for tag, text in fields:
        data = text.replace("$", "\x1f").encode() + b"\x1e"
        directory += f"{tag}{len(data):04}{len(body):05}".encode()
        body += data
    base = 25 + len(directory)
    leader = f"{base + len(body) + 1:05}nam a22{base:05} a 4500".encode()
    return leader + directory + b"\x1e" + body + b"\x1d"


def export(path, records):
    """Writes or replaces the file in one step, and gives the settings of its database."""
    draft = path.with_suffix(".new")
    draft.write_bytes(b"".join(records))
    os.replace(draft, path)
    return {"url": f"file:{path}"}


def ids(answer):
    return {member["id"] for record in answer["records"] for member in record["members"]}
