"""Set up and run popcore, with nothing but Python 3.11 or later.

python run.py [Streamlit arguments]    serve the app on localhost
python run.py dev [the same]           the same, reloading on save and showing tracebacks
python run.py test [pytest arguments]  the linters and pytest
python run.py test --oldest [the same] pytest, on the lowest versions that requirements.txt allows
python run.py bench [names]            the benchmarks
python run.py mutate [count] [seed]    the share of deliberate faults that the tests catch
python run.py docs                     write the API reference into docs/api
python run.py lock                     install the newest versions, and write them into the lock
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements-lock.txt"
DEVELOPING = [
    "--server.fileWatcherType=auto",
    "--server.runOnSave=true",
    "--client.showErrorDetails=full",
]
REFERENCE = ["-m", "pdoc", "popcore", "popcore.reading", "--docformat=numpy", "--output-directory"]


def call(*command: str | Path) -> None:
    """Run a command in the project's folder, and stop with its status if it fails."""
    status = subprocess.call([str(part) for part in command], cwd=ROOT)
    if status:
        sys.exit(status)


def python_in(folder: Path) -> Path:
    """The Python of the environment in this folder, which is made if need be."""
    python = folder / PYTHON.relative_to(VENV)
    if not python.exists() or not (folder / "ready").exists():
        print(f"Making {folder.name}", flush=True)
        try:
            venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make {folder.name} ({error}). On Debian, install python3-venv.")
        (folder / "ready").touch()
    return python


def install(requirements: str, folder: Path = VENV, versions: str | None = None) -> None:
    """Install a list at these versions, by default the tested ones, unless that is done already."""
    python, stamp = python_in(folder), folder / f"{requirements}.sha256"
    versions = LOCK.read_text() if versions is None else versions
    digest = hashlib.sha256((ROOT / requirements).read_bytes() + versions.encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        print(f"Installing {requirements}", flush=True)
        (folder / "versions.txt").write_text(versions)
        options = ["--quiet", "--no-input", "--constraint", f"{folder.name}/versions.txt"]
        options += ["--no-compile"]  # most of what is installed is never imported
        call(python, "-m", "pip", "install", *options, "-r", requirements)
        stamp.write_text(digest)


def lowest_versions() -> str:
    """Each lower bound in requirements.txt, as an exact version."""
    bounds = re.findall(r"^([\w-]+)>=([\w.]+)", (ROOT / "requirements.txt").read_text(), re.M)
    return "".join(f"{name}=={version}\n" for name, version in bounds)


def lock() -> None:
    shutil.rmtree(VENV, ignore_errors=True)
    for requirements in ("requirements.txt", "requirements-dev.txt"):
        install(requirements, versions="")
    frozen = subprocess.check_output([PYTHON, "-m", "pip", "freeze"], text=True)
    LOCK.write_text(f"# The tested versions. `python run.py lock` writes this file.\n{frozen}")


def find_browser() -> str | None:
    """The path of an installed Chrome, Chromium or Edge. POPCORE_BROWSER overrides the search."""
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names += ["google-chrome-stable", "chrome", "microsoft-edge", "msedge"]
    for app in ("Google Chrome", "Chromium", "Microsoft Edge"):
        names.append(f"/Applications/{app}.app/Contents/MacOS/{app}")
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            names.append(rf"{folder}\Google\Chrome\Application\chrome.exe")
            names.append(rf"{folder}\Microsoft\Edge\Application\msedge.exe")
    return os.environ.get("POPCORE_BROWSER") or next(filter(None, map(shutil.which, names)), None)


def install_browser(python: Path = PYTHON) -> None:
    if find_browser():
        return
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        call("apt-get", "update", "-qq")
        # Ubuntu has no such package, or one that needs snap: Playwright's build serves there.
        for package in ("chromium-headless-shell", "chromium"):  # the first is much the quicker
            if not subprocess.call(["apt-get", "install", "-y", "-qq", package]):
                break
    if not find_browser():
        call(python, "-m", "playwright", "install", "chromium")


def test(arguments: list[str]) -> None:
    oldest = "--oldest" in arguments
    folder, versions = (ROOT / ".venv-oldest", lowest_versions()) if oldest else (VENV, None)
    for requirements in ("requirements.txt", "requirements-dev.txt"):
        install(requirements, folder, versions)
    install_browser(python := python_in(folder))
    if not oldest:
        call(python, "-m", "ruff", "check", ".")
        call(python, "-m", "mypy")
        call(python, "-m", "deno", "lint", "--quiet")
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the two workers would fight over the cores
    chosen = [argument for argument in arguments if argument != "--oldest"]
    call(python, "-m", "pytest", "-n", "2", "--dist", "loadfile", *chosen)


def develop(command: str, arguments: list[str]) -> None:
    install("requirements.txt")
    install("requirements-dev.txt")
    if command == "docs":
        call(PYTHON, *REFERENCE, "docs/api")
        print("Open docs/api/index.html")
    elif command == "mutate":
        install("requirements-mutation.txt")
        call(PYTHON, "-m", "tests.mutation", *arguments)
    else:
        install_browser()
        call(PYTHON, "-m", "tests.benchmarks", *arguments)


def serve(arguments: list[str]) -> None:
    install("requirements.txt")
    if arguments[:1] == ["dev"]:
        # Streamlit watches only the app's own folder, and what is on PYTHONPATH.
        os.environ["PYTHONPATH"] = str(ROOT)
        arguments = [*DEVELOPING, *arguments[1:]]
    command = [str(PYTHON), "-m", "streamlit", "run", str(ROOT / "app.py"), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    call(*command)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file may be started by an older Python
        sys.exit("popcore needs Python 3.11 or later.")
    command = arguments[0] if arguments else ""
    if command in ("-h", "--help"):
        print(__doc__)
    elif command == "test":
        test(arguments[1:])
    elif command == "lock":
        lock()
    elif command in ("bench", "docs", "mutate"):
        develop(command, arguments[1:])
    else:
        serve(arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
