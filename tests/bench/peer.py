"""The options that name a Pazpar2 to measure beside latticegate."""
import os
from pathlib import Path


def add_peer_options(parser):
    parser.add_argument("--pazpar2", type=Path, default=os.environ.get("PAZPAR2"),
                        help="a Pazpar2 program, built with ICU (default: $PAZPAR2)")
    parser.add_argument("--pazpar2-etc", type=Path, default=os.environ.get("PAZPAR2_ETC"),
                        help="the etc folder of its source (default: $PAZPAR2_ETC, or one near it)")


def find_peer(parser, options):
    if options.pazpar2 is None:
        print("Pazpar2 is left out: name its program with --pazpar2")
        return None
    program = options.pazpar2.absolute()
    if not os.access(program, os.X_OK) or program.is_dir():
        parser.error(f"{program} is no program")
    near = [options.pazpar2_etc or folder / "etc" for folder in program.parents[:2]]
    etc = next((folder for folder in near if (folder / "default.xml").is_file()), None)
    if etc is None:
        parser.error(f"{near[0]} has no default.xml; name Pazpar2's etc folder with --pazpar2-etc")
    return program, etc.absolute()
