"""Whether the first page is right, and how soon it comes, from catalogues large or slow."""
import argparse
import os
import sys
from pathlib import Path

from tests.bench.peer import add_peer_options, find_peer
from tools.paths import ROOT

sys.path.append(str(ROOT / "tests" / "e2e"))  # Its helpers import each other as `support`.
from tests.bench import first_page_slow, first_page_titles, first_page_topics  # noqa: E402

ROWS = ("titles", "topics", "slow")


def skip(row, lacking):
    print(f"{row}: skipped, since LATTICEGATE_CORPUS names no folder with {lacking}")


def main():
    parser = argparse.ArgumentParser(prog="./run bench first_page", description=__doc__)
    add_peer_options(parser)
    parser.add_argument("--only", choices=ROWS, action="append", help="measure just this")
    options = parser.parse_args()
    rows, corpus = options.only or ROWS, Path(os.environ.get("LATTICEGATE_CORPUS", "-"))
    peer = find_peer(parser, options) if "slow" in rows else None
    if "titles" in rows:
        if files := sorted(corpus.glob("marc21/*.mrc")):
            first_page_titles.measure(files)
        else:
            skip("titles", "marc21/*.mrc")
    if "topics" in rows:
        if (collection := corpus / "ranking" / "cranfield.json").is_file():
            first_page_topics.measure(collection)
        else:
            skip("topics", "ranking/cranfield.json")
    if "slow" in rows:
        first_page_slow.measure(peer)


if __name__ == "__main__":
    main()
