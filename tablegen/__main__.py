"""``python -m tablegen``"""

from tablegen.cli import run

raise SystemExit(run())
