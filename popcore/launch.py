"""The `popcore` command: start the app from any folder."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from popcore.version import __version__


def main() -> None:
    """Serve the app that was installed with this package, or else the checkout's."""
    parser = argparse.ArgumentParser(
        "popcore",
        usage="%(prog)s [-h] [--version] [options of Streamlit]",
        description="Serve popcore on localhost: population growth and extinction risk, from "
        "field files to figures.",
        epilog="Other options go to `streamlit run`, as in: popcore --server.port 9000",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"popcore {__version__}")
    options = parser.parse_known_args()[1]
    here = Path(__file__).resolve().parent
    folder = here / "_app" if (here / "_app").is_dir() else here.parent
    command = [sys.executable, "-m", "streamlit", "run", str(folder / "app.py"), *options]
    if os.name != "nt":
        os.execv(sys.executable, command)
    sys.exit(subprocess.call(command))
