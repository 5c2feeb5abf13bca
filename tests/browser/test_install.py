"""The wheel and an install from git, in an environment of their own."""

import subprocess
import sys
import venv
import zipfile

import pytest
from playwright.sync_api import expect

import popcore
import run
from pages.parts import site
from tests import live
from tests.shared import ROOT


def pip(scripts, *arguments):
    command = [scripts / "python", "-m", "pip", "install", "-q", "--no-compile", *arguments]
    subprocess.run(command, check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT], check=True
    )
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(wheel):
    venv.create(wheel.parent / "env", with_pip=True)
    pip(found := wheel.parent / "env" / run.PYTHON.parent.name, "-c", run.LOCK, wheel)
    return found


def test_the_wheel_is_one_typed_package(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0].split("-")[0] for name in names} == {"popcore"}
    assert "popcore/py.typed" in names


def test_the_command_speaks_of_popcore(scripts):
    version, usage = (
        subprocess.check_output([scripts / "popcore", option], text=True)
        for option in ("--version", "--help")
    )
    assert version.strip() == f"popcore {popcore.__version__}"
    assert usage.startswith("usage: popcore")


def test_every_page_is_served_from_another_folder(scripts, tmp_path, visit):
    with live.server([scripts / "popcore"], cwd=tmp_path) as (url, _):
        page = visit(url)
        for place in site.PLACES:
            page.get_by_test_id("stTopNavLink").filter(has_text=place.title).click()
            expect(page.get_by_role("heading", level=1)).to_have_text(place.title)
            live.settle(page)
            expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
            expect(page.get_by_test_id("stException")).to_have_count(0)
        page = visit(f"{url}/matrix-model")
        expect(page.get_by_test_id("stMetricValue").first).to_have_text("1.028")
        expect(page.get_by_role("tab").first).to_have_css("color", "rgb(0, 114, 178)")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This copy is no git clone.")
def test_an_install_from_git_has_every_committed_file_of_the_wheel(wheel, scripts, tmp_path):
    pip(scripts, "--no-deps", "--target", tmp_path, f"git+{ROOT.as_uri()}")
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    names = zipfile.ZipFile(wheel).namelist()
    wanted = [name for name in names if name.removeprefix("popcore/_app/") in committed]
    assert "popcore/_app/.streamlit/config.toml" in wanted
    assert [name for name in wanted if not (tmp_path / name).exists()] == []
