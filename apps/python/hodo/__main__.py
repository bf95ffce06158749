"""The hodo command, which the package brings along."""

import os
import subprocess
import sys
from pathlib import Path


def main() -> None:
    """Becomes the command, with this process's arguments."""
    command = str(Path(__file__).parent / "bin" / ("hodo.exe" if os.name == "nt" else "hodo"))
    if os.name == "nt":  # where exec would not wait
        sys.exit(subprocess.call([command, *sys.argv[1:]]))
    os.execv(command, [command, *sys.argv[1:]])


if __name__ == "__main__":
    main()
