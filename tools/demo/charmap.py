"""Writes the Zebra charmap by which a catalogue's words are compared without case or accents."""
import itertools
import re
import string
import unicodedata
from collections import Counter

# The alphabet must be on one line, of which Zebra reads 512 bytes. So the rarest letters of a large
# one share a letter. Those that no record has share another, which finds nothing.
MOST_BYTES = 440
RAREST, ABSENT = "\ue000", "\ue001"
# What a query may have though no record does: Latin, Greek, Cyrillic, and punctuation.
USUAL = [*map(chr, itertools.chain(range(0xA0, 0x530), range(0x1E00, 0x2070)))]
ASCII_PUNCTUATION = r"{\001-\057}{\072-\100}{\133-\140}{\173-\176}"
ASCII_LETTERS = string.digits + string.ascii_lowercase


def _folded(text: str) -> str:
    letters = (char for char in unicodedata.normalize("NFD", text) if char.isalnum())
    return unicodedata.normalize("NFC", "".join(letters)).lower()


def charmap(records: str) -> str:
    rare = Counter(re.findall(r"[^\x00-\x7f]", records))
    in_use = Counter(letter for char in rare.elements() for letter in _folded(char))
    commonest = "".join(letter for letter, _ in in_use.most_common() if not letter.isascii())
    own = commonest.encode()[:MOST_BYTES].decode(errors="ignore")
    letters = {*ASCII_LETTERS, *own}
    stand_ins = dict.fromkeys(in_use, RAREST) | {letter: letter for letter in letters}

    characters = {*string.ascii_uppercase, *USUAL, *rare}
    spaces = {char for char in characters if unicodedata.category(char)[0] not in "LMN"}
    # An accent cannot be mapped to nothing, so it is mapped together with its letter.
    spellings = {char for char in characters if char.isalnum()}
    spellings |= {unicodedata.normalize("NFD", char) for char in spellings}
    spellings |= set(re.findall(r"\w[\u0300-\u036f\ufe20-\ufe2f]+", records))

    lines = ["encoding utf-8", "lowercase " + "".join([*sorted(letters), RAREST, ABSENT])]
    lines += [f"space {char}" for char in (ASCII_PUNCTUATION, *sorted(spaces))]
    for spelling in sorted(spellings - letters):
        value = "".join(stand_ins.get(letter, ABSENT) for letter in _folded(spelling))
        if value:
            lines.append(f"map ({spelling}) {value}")
    return "\n".join(lines) + "\n"
