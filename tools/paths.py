"""Where the checkout and the program are."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("LATTICEGATE") or ROOT / "build" / "latticegate").absolute()
