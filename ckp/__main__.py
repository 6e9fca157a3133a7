import sys

from ckp.cli import main

if __name__ == "__main__":
    sys.exit(main())
