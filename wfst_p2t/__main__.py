import sys

from wfst_p2t.cli import main

if __name__ == "__main__":
    sys.exit(main())
