"""Fails unless every catalogue of the demo at the given address answers its first search."""
import sys

from tools.demo.__main__ import FIRST_QUERY
from tools.demo.checks import search

CATALOGUES = {"archive", "city", "school", "university"}


def main(url: str) -> int:
    answer = search(url, query=FIRST_QUERY)
    faults = [f"{report['id']}: {report['state']}: {report['message']}"
              for report in answer["databases"] if report["state"] != "ok"]
    # A harvested catalogue answers through the union catalogue, as the source of a record.
    holders = {member.get("source", member["database"])
               for record in answer["records"] for member in record["members"]}
    faults += [f"{name}: no record in the first search" for name in sorted(CATALOGUES - holders)]
    print("\n".join(faults) or f"The first search was answered by {', '.join(sorted(holders))}.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
