"""Scores `latticegate dedupe` on the labelled sets: python3 -m tools.matching.score"""
import json
import subprocess
import tempfile
from pathlib import Path

from tools.matching.corpus import LabelledSet, Pair, labelled_sets, pairs_within
from tools.paths import PROGRAM

HEADING = "| Set | True pairs | Precision | Recall | F1 |\n|---|---|---|---|---|"


def merged_pairs(labelled: LabelledSet) -> set[Pair]:
    lines = subprocess.run([PROGRAM, "dedupe", "--format", "json", labelled.file], check=True,
                           stdout=subprocess.PIPE).stdout.splitlines()
    clusters = ([member["id"] for member in json.loads(line)["members"]] for line in lines)
    return set(filter(labelled.is_labelled, pairs_within(clusters)))


def report(name: str, merged: set[Pair], wanted: set[Pair]) -> None:
    right = len(merged & wanted)
    print(f"| {name} | {len(wanted)} | {right / len(merged):.4f} | {right / len(wanted):.4f} "
          f"| {2 * right / (len(merged) + len(wanted)):.4f} |")


def main() -> None:
    print(HEADING)
    with tempfile.TemporaryDirectory() as scratch:
        for labelled in labelled_sets(Path(scratch)):
            merged = merged_pairs(labelled)
            fitted = set(filter(labelled.is_fitted, merged | labelled.matches))
            report(f"{labelled.name}, not fitted", merged - fitted, labelled.matches - fitted)
            if fitted:
                report(f"{labelled.name}, all", merged, labelled.matches)


if __name__ == "__main__":
    main()
