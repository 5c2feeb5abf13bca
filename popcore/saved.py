"""A population as one file: a ZIP of the uploads as they came, and a JSON list of all else."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from popcore import limits
from popcore.errors import InputError, quote
from popcore.reading import KINDS
from popcore.reading.cells import Source, bytes_of
from popcore.version import __version__

__all__ = ["File", "Page", "Population", "dumps", "load"]

FORMAT, VERSION, SUFFIX = "popcore-population", 1, ".popcore"
SCENARIOS = "scenarios"  # the one kind of file that is no table
_LIST = "population.json"
_LARGEST_LIST = 4 * 2**20
Settings = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class File:
    """One upload.

    Attributes
    ----------
    name, content
        As they came.
    kind
        A kind of table, or "scenarios".
    columns, answers, sites, step
        How to read it, as in `popcore.read`.
    settings
        By name: the value, written as in an address, and a token for what it was set for.
    """

    name: str
    content: bytes
    kind: str
    columns: Mapping[str, str | None] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    sites: Sequence[str] = ()
    step: float | None = None
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    """What belongs to a page, and not to a file.

    Attributes
    ----------
    settings
        As in `File`.
    link
        Settings from a link, for views that have not been opened yet.
    examples
        Whether it shows its examples, though it could show the population.
    lead
        The kind of file that the user chose to see there.
    """

    settings: Settings = field(default_factory=dict)
    link: Mapping[str, str] = field(default_factory=dict)
    examples: bool = False
    lead: str | None = None


@dataclass(frozen=True)
class Population:
    """All of a visit's work.

    Attributes
    ----------
    name
        The population's.
    files
        Its uploads.
    pages
        By address, what belongs to each page.
    """

    name: str
    files: Sequence[File]
    pages: Mapping[str, Page] = field(default_factory=dict)


def safe_name(name: str) -> str:
    """A file's `name` with nothing in it that a file system could take for a path."""
    return re.sub(r"[^\w.-]+", "_", name)[-80:].strip("._") or "file"


def _member(number: int, name: str) -> str:
    return f"files/{number}/{safe_name(name)}"


def dumps(population: Population) -> bytes:
    """The bytes of a `.popcore` file.

    Parameters
    ----------
    population
        What `load` gives back.
    """
    listing: dict[str, Any] = {"format": FORMAT, "version": VERSION, "popcore": __version__}
    listing |= asdict(population)
    contents = {}
    for number, entry in enumerate(listing["files"], 1):
        entry["member"] = _member(number, entry["name"])
        contents[entry["member"]] = entry.pop("content")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bundle:
        for member, content in {_LIST: json.dumps(listing, indent=1), **contents}.items():
            bundle.writestr(member, content)
    return stream.getvalue()


def is_saved(content: bytes) -> bool:
    """Whether this `content` begins as a saved population does, whole or not."""
    return content.startswith(b"PK") and content[30:].startswith(_LIST.encode())


def load(source: Source) -> Population:
    """Open a saved population. One that is damaged, or from a newer popcore, is refused whole.

    Parameters
    ----------
    source
        A path, bytes or an open file.
    """
    content = bytes_of(source)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            unpacked = sum(member.file_size for member in bundle.infolist())
            limits.check(unpacked, limits.BYTES + _LARGEST_LIST, "bytes when unpacked")
            limits.check(bundle.getinfo(_LIST).file_size, _LARGEST_LIST, "bytes of settings")
            return _population(json.loads(bundle.read(_LIST)), bundle)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise InputError(
            f"This saved population is damaged ({quote(error)}), so none of it was opened."
        ) from None


def _population(listing: dict[str, Any], bundle: zipfile.ZipFile) -> Population:
    if listing.pop("format") != FORMAT:
        raise InputError("This is not a population saved by popcore.")
    if (version := listing.pop("version")) != VERSION or isinstance(version, bool):
        raise InputError(
            f"This saved population has format version {quote(version)}, and this popcore reads "
            f"version {VERSION}. Update popcore."
        )
    listing.pop("popcore")
    members = [entry.pop("member") for entry in listing["files"]]
    kinds = [entry["kind"] for entry in listing["files"]]
    if len({*members, *kinds}) < 2 * len(kinds) or set(kinds) - {*KINDS, SCENARIOS}:
        raise ValueError("a file is repeated, or of no known kind")
    listing["files"] = [
        File(content=bundle.read(member), **entry)
        for member, entry in zip(members, listing["files"], strict=True)
    ]
    listing["pages"] = {address: Page(**entry) for address, entry in listing["pages"].items()}
    _check_types(population := Population(**listing))
    return population


def _check_types(population: Population) -> None:
    texts, right = [population.name], []
    for file in population.files:
        texts += [file.name, *file.answers.values(), *file.sites]
        texts += [column for column in file.columns.values() if column is not None]
        right += [isinstance(file.sites, list | tuple), isinstance(file.step, float | int | None)]
    for page in population.pages.values():
        texts += [page.lead or "", *page.link.values()]
        right.append(isinstance(page.examples, bool))
    parts: list[File | Page] = [*population.files, *population.pages.values()]
    for pair in (pair for part in parts for pair in part.settings.values()):
        texts += pair
        right.append(isinstance(pair, list) and len(pair) == 2)
    if not all(right) or not all(isinstance(text, str) for text in texts):
        raise TypeError("a field is of the wrong kind")
