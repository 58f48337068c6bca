"""Fits etc/matching/weights.toml: python3 -m tools.matching.fit build/tests/bench/match_findings"""
import math
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from tools.matching.corpus import LabelledSet, Pair, labelled_sets, percentile
from tools.matching.score import HEADING, report
from tools.paths import ROOT

Weights = dict[str, float]
Compared = dict[Pair, tuple[str, ...]]  # The findings of each pair.
Examples = Counter[tuple[tuple[str, ...], bool]]  # Findings and label, with how often they occur.

PULL = 1.0  # Of the priors: one over their variance.
SWEEPS = 300
FOLDS = 5


def findings_of(labelled: LabelledSet, program: str) -> Compared:
    """The labelled pairs that the score decides: neither vetoed nor thin."""
    pairs = sorted(filter(labelled.is_labelled, labelled.candidates | labelled.matches))
    lines = subprocess.run([program, labelled.file], check=True, text=True, stdout=subprocess.PIPE,
                           input="".join(f"{a}\t{b}\n" for a, b in pairs)).stdout.splitlines()
    return {pair: ("bias", *line.split()[1:])
            for pair, line in zip(pairs, lines, strict=True) if line.startswith("scored")}


def examples_of(labelled: LabelledSet, compared: Compared, pairs: Iterable[Pair]) -> Examples:
    return Counter((compared[pair], pair in labelled.matches) for pair in pairs)


def fit(examples: Examples, priors: Weights, fixed: list[str]) -> Weights:
    """Logistic regression with a normal prior, by a damped Newton step for one weight at a time."""
    weights = dict(priors)
    rows = sorted(examples)
    scores = [sum(weights.get(name, 0) for name in findings) for findings, _ in rows]
    users = {name: [i for i, (findings, _) in enumerate(rows) if name in findings]
             for name in weights if name not in fixed}
    for _ in range(SWEEPS):
        for name, used in users.items():
            slope, curve = PULL * (priors[name] - weights[name]), PULL
            for i in used:
                is_match, count = rows[i][1], examples[rows[i]]
                chance = 1 / (1 + math.exp(-scores[i]))
                slope += count * (is_match - chance)
                curve += count * chance * (1 - chance)
            step = max(-0.5, min(0.5, slope / curve))
            weights[name] += step
            for i in used:
                scores[i] += step
    return weights


def cross_validate(labelled: LabelledSet, compared: Compared, priors: Weights,
                   fixed: list[str]) -> set[Pair]:
    """The pairs that match by weights fitted on the other folds, without blocks or clusters."""
    merged = set()
    for fold in range(FOLDS):
        held = {pair for pair in compared if percentile(pair) % FOLDS == fold}
        weights = fit(examples_of(labelled, compared, compared.keys() - held), priors, fixed)
        merged |= {pair for pair in held
                   if sum(weights.get(name, 0) for name in compared[pair]) > 0}
    return merged


def main(program: str) -> None:
    priors = tomllib.loads((Path(__file__).parent / "priors.toml").read_text())
    examples: dict[str, Examples] = {"wholes": Counter(), "parts": Counter()}
    print(HEADING)
    with tempfile.TemporaryDirectory() as scratch:
        for labelled in labelled_sets(Path(scratch)):
            kind = "wholes" if labelled.name == "goldfinch" else "parts"
            if labelled.fitted_share == 0:
                continue
            compared = findings_of(labelled, program)
            examples[kind] += examples_of(labelled, compared, filter(labelled.is_fitted, compared))
            merged = cross_validate(labelled, compared, priors[kind], priors["fixed"])
            report(f"{labelled.name}, {FOLDS} folds", merged, labelled.matches)
    text = ("# What each finding adds to the log odds that two records are one edition. Articles\n"
            "# and chapters are parts. Written by tools/matching/fit.py; "
            "see docs/reference/merging.md.\n")
    for kind, found in examples.items():
        weights = fit(found, priors[kind], priors["fixed"])
        text += f"\n[{kind}]\n" + "".join(f"{k} = {v:.2f}\n" for k, v in weights.items())
    (ROOT / "etc" / "matching" / "weights.toml").write_text(text)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
