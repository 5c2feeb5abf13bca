"""The data source that the page's views share."""

from pages.parts import site
from pages.parts.data import models, source
from pages.parts.data.source import Data, Example
from pages.parts.state.drawing import current

_WALKS = {"counts": models.COUNTS, "parameters": Example("Type s, σe², σd² and V")}


def data(*, matrix_only: bool = False) -> Data:
    handed = current.get().memory.carried.get(source.HANDED)
    kinds = [*site.MODELS, site.SCENARIOS, *([] if matrix_only else ["counts", "age_census"])]
    if handed and (handed.environment or not matrix_only):
        kinds.append(source.HANDED)
    return source.pick("data", models.EXAMPLES if matrix_only else _WALKS | models.EXAMPLES, kinds)
