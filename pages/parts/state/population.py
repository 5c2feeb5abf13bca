"""The one population that a visit holds: a name, and files with their answers and settings."""

import hashlib
import uuid
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from pages.parts.state.memory import Kept
from popcore import InputError
from popcore.errors import quote

_TOGETHER = 45 * 2**20  # bytes in several files, so that they can be saved and uploaded as one


@dataclass
class File:
    """An upload, with the user's choices on how to read it, and the settings made for it."""

    name: str
    content: bytes
    digest: str
    columns: dict[str, str | None] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    sites: list[str] = field(default_factory=list)
    step: float | None = None
    settings: Kept = field(default_factory=Kept)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)  # new at each upload

    @classmethod
    def of(cls, name: str, content: bytes, **more: Any) -> "File":
        return cls(name, content, hashlib.sha256(content).hexdigest(), **more)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `popcore.read` that the user has given."""
        given = {
            "columns": dict(self.columns),
            "answers": dict(self.answers),
            "sites": list(self.sites),
            "step": self.step,
        }
        return {name: value for name, value in given.items() if value}


@dataclass
class Population:
    """It has at most one file of each kind."""

    given_name: str = ""
    files: dict[str, File] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Until the user gives one, that of the first file."""
        stems = (PurePath(file.name).stem.replace("_", " ") for file in self.files.values())
        return self.given_name.strip() or next(stems, "")

    @property
    def size(self) -> int:
        return sum(len(file.content) for file in list(self.files.values()))

    def add(self, kind: str, file: File) -> File | None:
        """Returns the file that this one replaces."""
        old = self.files.get(kind)
        others = self.size - (len(old.content) if old else 0)
        if others and others + len(file.content) > _TOGETHER:
            raise InputError(
                f"With {quote(file.name)}, your files would pass {_TOGETHER // 2**20} MB together. "
                "Remove one first."
            )
        self.files[kind] = file
        return old

    def remove(self, kind: str) -> None:
        self.files.pop(kind, None)
