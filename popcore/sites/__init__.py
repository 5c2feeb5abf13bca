"""Counts from several sites: one series from all of them, and their joint future."""

from popcore.sites.choosing import METHODS, Combined, combine, uncertainty
from popcore.sites.indexing import Index, NoIndex, index
from popcore.sites.joint import Joint, forecast, project
from popcore.sites.totals import Total, total

__all__ = [
    "METHODS",
    "Combined",
    "Index",
    "Joint",
    "NoIndex",
    "Total",
    "combine",
    "forecast",
    "index",
    "project",
    "total",
    "uncertainty",
]
