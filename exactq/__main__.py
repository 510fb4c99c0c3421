"""`python -m exactq`."""

import sys

from exactq.cli import main

if __name__ == "__main__":
    sys.exit(main())
