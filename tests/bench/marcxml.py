"""Writes MARCXML for the catalogues that benchmarks make up."""
from xml.sax.saxutils import escape

from tools.demo.cataloguing import MARC_NAMESPACE

BOOK = "00000nam a2200000 a 4500"
ARTICLE = "00000naa a2200000 a 4500"


def record(number, fields, leader=BOOK):
    """Each field is a tag and the text of its subfield a. Those without text are left out."""
    return (f'<record><leader>{leader}</leader><controlfield tag="001">{number}</controlfield>'
            + "".join(f'<datafield tag="{tag}" ind1="1" ind2="0"><subfield code="a">{escape(text)}'
                      "</subfield></datafield>" for tag, text in fields if text)
            + "</record>")


def collection(records):
    return f'<collection xmlns="{MARC_NAMESPACE}">{"".join(records)}</collection>'
