"""`python -m bsclib`."""

import sys

from bsclib.front.command import main

if __name__ == "__main__":
    sys.exit(main())
