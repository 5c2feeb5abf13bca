"""Results by parameter set, shared by all visitors and bounded in size.

`st.cache_data` samples large arguments, so two files could share a result. These keys are digests
of every byte.
"""

import copy
import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd


def digest(value: Any, recorded: Mapping[int, tuple[Any, str, str]]) -> str:
    """Objects in `recorded` have a digest already, and are not read again."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: Any) -> str | None:
            return recorded[id(part)][2] if id(part) in recorded else None

    stream = io.BytesIO()
    pickler = Pickler(stream)
    pickler.fast = True  # no memo, so that equal values give equal bytes
    pickler.dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()


def _size(value: Any) -> int:
    buffers: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(value, 5, buffer_callback=buffers.append)) + sum(
        memoryview(b).nbytes for b in buffers
    )


def _shielded(value: Any, copies: dict[int, Any]) -> Any:
    """A copy through which the original cannot be changed, and which shares its bulk.

    Arrays are read-only. Tables copy on write. Private attributes are shared as they are, so that
    what they have worked out is kept.
    """
    if value is None or isinstance(value, str | int | float):
        return value
    if id(value) in copies:
        return copies[id(value)]
    made = value
    if isinstance(value, np.ndarray):
        made = value.copy(order="K") if value.flags.writeable else value.view()
        made.flags.writeable = False
    elif isinstance(value, pd.DataFrame | pd.Series):
        made = value.copy(deep=pd.__version__.startswith("2."))  # later ones copy on writing
    elif isinstance(value, dict):
        made = {key: _shielded(part, copies) for key, part in value.items()}
    elif isinstance(value, list | tuple | set):
        made = getattr(value, "_make", type(value))(_shielded(part, copies) for part in value)
    elif hasattr(value, "__dict__") and not callable(value):
        made = copies[id(value)] = copy.copy(value)
        for name, part in vars(value).items():
            if not name.startswith("_"):
                vars(made)[name] = _shielded(part, copies)
    copies[id(value)] = made
    return made


class Cache:
    """The least recently used results go first. The newest stays, however large.

    Nothing that is put in or got out can change what it holds.
    """

    def __init__(self, entries: int = 1000, size: int = 256 * 2**20) -> None:
        self.entries, self._most, self.size = entries, size, 0
        self._held: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._held)

    def holds(self, key: str) -> bool:
        return key in self._held

    def drop(self, keys: Iterable[str]) -> None:
        with self._lock:
            for key in list(keys):
                self.size -= self._held.pop(key, (None, 0))[1]

    def get(self, key: str) -> Any:
        """Raises KeyError where there is no result."""
        with self._lock:
            self._held.move_to_end(key)
            value = self._held[key][0]
        return _shielded(value, {})

    def put(self, key: str, value: Any) -> Any:
        """Returns what `get` would."""
        value = _shielded(value, {})
        size = _size(value)
        with self._lock:
            self.size += size - self._held.pop(key, (None, 0))[1]
            self._held[key] = value, size
            while len(self) > 1 and (len(self) > self.entries or self.size > self._most):
                self.size -= self._held.popitem(last=False)[1][1]
        return _shielded(value, {})


RESULTS = Cache()
