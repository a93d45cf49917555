"""``python -m tablegen``"""

from tablegen.cli import main

raise SystemExit(main())
