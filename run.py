"""Set up and run popcore, with nothing but Python 3.11 or later.

python run.py [Streamlit arguments]    serve the app on localhost
python run.py dev [the same]           the same, reloading on save and showing tracebacks
python run.py test [pytest arguments]  the linters and pytest
python run.py bench [names]            the benchmarks
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DEVELOPING = [
    "--server.fileWatcherType=auto",
    "--server.runOnSave=true",
    "--client.showErrorDetails=full",
]


def call(*command: str | Path) -> None:
    """Run a command in the project's folder, and stop with its status if it fails."""
    status = subprocess.call([str(part) for part in command], cwd=ROOT)
    if status:
        sys.exit(status)


def install(requirements: str) -> None:
    """Make .venv and install a list into it, unless that very list is installed already."""
    if not PYTHON.exists() or not (VENV / "ready").exists():
        print("Making .venv", flush=True)
        try:
            venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make .venv ({error}). On Debian, install python3-venv.")
        (VENV / "ready").touch()
    stamp = VENV / f"{requirements}.sha256"
    digest = hashlib.sha256((ROOT / requirements).read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        print(f"Installing {requirements}", flush=True)
        call(PYTHON, "-m", "pip", "install", "--quiet", "--no-input", "-r", requirements)
        stamp.write_text(digest)


def find_browser() -> str | None:
    """The path of an installed Chrome, Chromium or Edge. POPCORE_BROWSER overrides the search."""
    names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
    names += ["microsoft-edge", "msedge"]
    for app in ("Google Chrome", "Chromium", "Microsoft Edge"):
        names.append(f"/Applications/{app}.app/Contents/MacOS/{app}")
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            names.append(rf"{folder}\Google\Chrome\Application\chrome.exe")
            names.append(rf"{folder}\Microsoft\Edge\Application\msedge.exe")
    return os.environ.get("POPCORE_BROWSER") or next(filter(None, map(shutil.which, names)), None)


def install_browser() -> None:
    if find_browser():
        return
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        call("apt-get", "update", "-qq")
        # Ubuntu has no such package, or one that needs snap: Playwright's build serves there.
        subprocess.call(["apt-get", "install", "-y", "-qq", "chromium"])
    if not find_browser():
        call(PYTHON, "-m", "playwright", "install", "chromium")


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file may be started by an older Python
        sys.exit("popcore needs Python 3.11 or later.")
    install("requirements.txt")
    if arguments[:1] == ["dev"]:
        # Streamlit watches only the app's own folder, and what is on PYTHONPATH.
        os.environ["PYTHONPATH"] = str(ROOT)
        arguments = [*DEVELOPING, *arguments[1:]]
    if arguments[:1] not in (["test"], ["bench"]):
        serve = [str(PYTHON), "-m", "streamlit", "run", str(ROOT / "app.py"), *arguments]
        if os.name != "nt":
            os.execv(PYTHON, serve)  # so that stopping this process stops the server
        call(*serve)
        return
    install("requirements-dev.txt")
    install_browser()
    if arguments[0] == "bench":
        call(PYTHON, "-m", "tests.benchmarks", *arguments[1:])
        return
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "mypy")
    call(PYTHON, "-m", "deno", "lint", "--quiet")
    call(PYTHON, "-m", "pytest", "-n", "2", "--dist", "loadfile", *arguments[1:])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
