"""Home: which page takes which data."""

import streamlit as st

import popcore
from pages.parts import site
from pages.parts.data import uploads
from pages.parts.state.visit import Memory

ANSWERS = (
    (
        site.LOTKA,
        "Counts, year by year",
        "Is it growing? A growth rate with an honest interval, from counts or from a few rates.",
    ),
    (
        site.PLC,
        "A life table",
        "How wrong is a two-stage model for your species, and where should you split it?",
    ),
    (
        site.STOCHASTIC,
        "Yearly matrices, or a census by age",
        "How much do good and bad years slow long-run growth?",
    ),
    (
        site.VITAL,
        "Marked individuals, by size or stage",
        "Fit survival, growth and fecundity, and build a projection matrix.",
    ),
    (
        site.MATRIX,
        "A projection matrix",
        "Which rates matter most, and what change would halt a decline?",
    ),
    (
        site.RISK,
        "A decision to make",
        "The chance of falling below a threshold, under the options that you have.",
    ),
)

st.session_state["address was read"] = True  # so that no page takes Home's address for a link
memory = st.session_state.setdefault("memory of home", Memory())
st.title("Will this population last?", anchor=False)
st.markdown(
    "Growth rates, extinction risk and figures for a paper, from the data that you have. Every "
    "page opens on an example."
)
st.header("What data do you have?", anchor=False)
for row in (ANSWERS[:3], ANSWERS[3:]):
    for column, (place, data, question) in zip(st.columns(3, border=True), row, strict=True):
        column.markdown(f"**{data}**  \n{question}")
        column.page_link(place.file, label=f"{place.title} →")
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
