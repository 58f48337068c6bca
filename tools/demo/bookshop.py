"""A bookshop's stock list, in an XML format of its own that is left for the mapper."""
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tools.demo.books import Book, read_books

FILE = "records/bookshop.xml"


def _add(parent: Element, name: str, text: object, **attributes: str) -> None:
    if text:
        SubElement(parent, name, attributes).text = str(text)


def _item(book: Book) -> Element:
    item = Element("item", sku=f"B{book.number:04}")
    heading = SubElement(item, "heading")
    _add(heading, "mainTitle", book.title)
    _add(heading, "subtitle", book.subtitle)
    for name in book.authors:
        writer = SubElement(item, "writer")
        surname, _, forename = name.partition(", ")
        _add(writer, "surname", surname)
        _add(writer, "forename", forename)
    imprint = SubElement(item, "imprint")
    _add(imprint, "house", book.publisher)
    _add(imprint, "city", book.place)
    _add(imprint, "year", book.year)
    _add(item, "barcode", book.isbn13 if book.has_isbn else "")
    _add(item, "lang", book.language)
    for subject in book.subjects:
        _add(item, "topic", subject)
    copy = SubElement(item, "copy")
    _add(copy, "condition", ("fine", "good", "worn")[book.number % 3])
    _add(copy, "binding", "paperback" if book.has_isbn else "cloth")
    return item


def stock_list() -> str:
    root = Element("export", xmlns="urn:example:bookshop")
    _add(SubElement(root, "about"), "note", "Sample data, with made-up numbers")
    SubElement(root, "stock").extend(map(_item, read_books()))
    indent(root)
    return tostring(root, "unicode") + "\n"
