"""The `popcore` command: start the app from any folder."""

import os
import subprocess
import sys
from pathlib import Path


def main() -> None:
    """Serve the app that was installed with this package, or else the checkout's."""
    here = Path(__file__).resolve().parent
    folder = here / "_app" if (here / "_app").is_dir() else here.parent
    command = [sys.executable, "-m", "streamlit", "run", str(folder / "app.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(sys.executable, command)
    sys.exit(subprocess.call(command))
