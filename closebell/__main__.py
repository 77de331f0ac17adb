"""The `closebell` command."""

import sys
from pathlib import Path


def main() -> None:
    # The user's folder or PYTHONPATH may have packages called `gateway` and `engine`: ours win.
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from closebell import commands

    commands.main()


if __name__ == "__main__":
    main()
