"""Results by parameter set, shared by all visitors and bounded in size.

`st.cache_data` samples large arguments, so two files could share a result. These keys are digests
of every byte.
"""

import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any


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


class Cache:
    """The least recently used results go first. The newest stays, however large."""

    def __init__(self, entries: int = 1000, size: int = 256 * 2**20) -> None:
        self._limits, self.size = (entries, size), 0
        self._held: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._held)

    def get(self, key: str) -> Any:
        """Raises KeyError where there is no result."""
        with self._lock:
            self._held.move_to_end(key)
            return self._held[key][0]

    def put(self, key: str, value: Any) -> None:
        size = _size(value)
        with self._lock:
            self.size += size - self._held.pop(key, (None, 0))[1]
            self._held[key] = value, size
            while len(self) > 1 and (len(self) > self._limits[0] or self.size > self._limits[1]):
                self.size -= self._held.popitem(last=False)[1][1]


RESULTS = Cache()
