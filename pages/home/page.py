"""Home: which page takes which data."""

import streamlit as st

import popcore
from pages.parts import site
from pages.parts.data import uploads
from pages.parts.state.drawing import Memory

st.session_state["address was read"] = True  # so that no page takes Home's address for a link
memory = st.session_state.setdefault("memory of home", Memory())
st.title("Will this population last?", anchor=False)
st.markdown(
    "Growth rates, extinction risk and figures for a paper, from the data that you have. Every "
    "page opens on an example."
)
st.header("What data do you have?", anchor=False)
places = sorted(site.PLACES, key=lambda place: place is not site.home_of("counts"))  # most common
for first in range(0, len(places), 3):
    for column, place in zip(st.columns(3), places[first : first + 3], strict=False):
        card = column.container(border=True, height="stretch")
        card.markdown(f"**{place.data}**  \n{place.question}")
        card.page_link(place.file, label=f"{place.title} →")
st.header("Not sure? Drop a file here", anchor=False)
uploads.box(None, memory)
if memory.refused:
    file, kind, message = memory.refused
    if kind:
        uploads.send_on(file, kind, memory)
    st.error(message)
st.caption(
    "Uploads stay in memory for your visit, and nobody else sees them. popcore "
    f"{popcore.__version__}."
)
