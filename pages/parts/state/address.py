"""A page's address: read when the page is opened, and written after each drawing."""

import streamlit as st

from pages.parts.state.drawing import Drawing
from pages.parts.state.memory import LONGEST

OWN = "own"  # in a link between pages: the kind of the population's file to show


def _whole(drawing: Drawing, query: dict[str, str]) -> object:
    return hash((drawing.place.address, *sorted(query.items())))


def read(drawing: Drawing, first_view: str) -> None:
    """A link's view and settings win. The settings are an example's, unless we wrote them.

    While a page stays open its address only follows it, since the browser's copy may lag. But a
    view that we did not write comes from the Back button.
    """
    tab, memory, given = drawing.tab, drawing.memory, st.query_params.to_dict()
    opened, tab.page = tab.page != drawing.place.address, drawing.place.address
    if not opened and given.get("view") != tab.view:
        memory.pending["view"] = given.get("view", first_view)
    if not opened or not given or given == memory.address:
        return
    drawing.ignored += [name for name, text in given.items() if len(text) > LONGEST]
    given = {name: text for name, text in given.items() if len(text) <= LONGEST}
    memory.seen |= {file.token for file in drawing.files.values()}
    if (kind := given.pop(OWN, None)) is not None:
        memory.show(kind)
        memory.pending |= given
        return
    memory.set(given)
    if set(given) <= {"view"} or _whole(drawing, given) in tab.visit.own_addresses:
        memory.examples = False


def drop_unknown(drawing: Drawing, names: frozenset[str]) -> None:
    """What a link gave, and neither this view nor any other takes."""
    unknown = [name for name in drawing.memory.pending if name not in names]
    drawing.ignored += unknown
    for name in unknown:
        del drawing.memory.pending[name]


def write(drawing: Drawing) -> None:
    wanted, own = drawing.memory.address, drawing.tab.visit.own_addresses
    if drawing.opened and _whole(drawing, wanted) not in own:
        own.append(_whole(drawing, wanted))
    drawing.tab.view = wanted.get("view")
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)
