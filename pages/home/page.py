"""Home has two doors: bring your data, or learn with sliders."""

import streamlit as st

import popcore
from pages.home import grid
from pages.parts import site
from pages.parts.data import holdings, uploads
from pages.parts.state import visits
from popcore.errors import quote

tab = visits.tab()
tab.page, memory = "home", tab.memory("home")
with st.container(key="head", horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("popcore", anchor=False, width="content")
    st.container(key="question", width="content").markdown(
        "Will this population last? Growth, extinction risk and figures for a paper, with no code."
    )
if tab.visit.lost:
    holdings.loss(tab.visit)

st.header("Bring your data", anchor=False)
if memory.refused:
    uploads.refusal(None, memory)
upload, paste, typed = (column.container(border=True, height="stretch") for column in st.columns(3))
with upload:
    uploads.uploader(None, memory)
    st.caption(
        "Counts by year, a life table, matrices, or records of marked individuals, as CSV or a "
        "workbook. They stay in the server's memory, and nobody else sees them."
    )
    if (
        menu := st.popover("Get a template", type="tertiary", key="templates", on_change="rerun")
    ).open:
        with menu:
            uploads.templates(None)
    name = tab.visit.population.name
    label = (
        f"Back to {quote(name)} →" if tab.visit.population.files else "See an example's answers →"
    )
    st.page_link(site.POPULATION.file, label=label)
    holdings.menu(tab)
with paste:
    uploads.paste_box(None, memory, 265)
with typed:
    grid.draw(memory)

st.header("Learn with sliders", anchor=False)
with st.container(horizontal=True, key="cards"):
    for place in site.PLACES:
        if place is not site.POPULATION:
            card = st.container(border=True, width=168, height="stretch", gap=None)
            if (picture := place.folder / "picture.svg").exists():
                card.image(picture.read_text(encoding="utf-8"), width=110, alt="")
            card.markdown(place.question)
            card.page_link(place.file, label=f"{place.title} →")
st.caption(f"popcore {popcore.__version__}")
