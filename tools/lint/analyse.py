"""Runs clang-tidy on the units that hold the given sources, and parses each source alone."""
import argparse
import sys
import tempfile
from pathlib import Path

from tools.lint.includes import include_jobs
from tools.lint.jobs import all_pass
from tools.lint.tidy import RULES, tidy_jobs, unwatched_folders
from tools.lint.units import read_units
from tools.paths import ROOT


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="an up-to-date build folder, with the tests")
    parser.add_argument("sources", type=Path, nargs="*")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    sources = {source.resolve() for source in arguments.sources}
    units = [unit for unit in read_units(build) if not sources.isdisjoint(unit.sources)]

    unbuilt = sources.difference(*(unit.sources for unit in units))
    for source in sorted(unbuilt):
        print(f"{source}: no target in {build} compiles this file, so it cannot be checked")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        top_folders = {source.relative_to(ROOT).parts[0] for source in sources}
        unwatched = unwatched_folders(top_folders, scratch)
        for folder in unwatched:
            print(f"{RULES}: a fault planted in {folder}/ was not reported; see HeaderFilterRegex")
        passed = all_pass(tidy_jobs(build, units) + include_jobs(units, scratch))
    return 0 if passed and not unbuilt and not unwatched else 1


if __name__ == "__main__":
    sys.exit(main())
