"""The data source that the page's views share."""

from pages.parts import site
from pages.parts.data import source
from pages.parts.data.source import Data, Example

_EXAMPLES = {
    "plants": Example("Simulated plants, by size"),
    "stages": Example("Simulated plants, by stage", "simulated_stages.csv", "stage_records"),
}


def data() -> Data:
    return source.pick("data", _EXAMPLES, site.RECORDS)
