"""What the visit holds: the population's name and files, "Save", "Forget", and news of a loss."""

import streamlit as st

from pages.parts import site
from pages.parts.display import show
from pages.parts.state import saving, visits
from pages.parts.state.visits import Tab
from popcore import saved
from popcore.errors import quote


def box(tab: Tab) -> None:
    """For a visit that holds files."""
    visit, population = tab.visit, tab.visit.population
    key = f"name of {population.name} {id(population)}"
    st.text_input(
        "Name of the population",
        population.name,
        80,
        key,
        help="It heads every page, and the report.",
        on_change=lambda: setattr(population, "given_name", st.session_state[key]),
    )
    for kind, file in list(population.files.items()):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(f"{quote(file.name)}: {site.title_of(kind)}")
            st.button(
                "Remove",
                f"remove {kind}",
                "To replace it, upload another file of the same kind.",
                population.remove,
                (kind,),
                type="tertiary",
            )
    with st.container(horizontal=True):
        show.download(
            "Save",
            lambda: saving.content(visit),
            saved.safe_name(population.name) + saved.SUFFIX,
            help="One file with your uploads and every setting. To open it, upload it.",
        )
        hint = "Wipe your files, settings and results from the server, as on a shared computer."
        st.button("Forget my data", help=hint, on_click=visit.forget)
    if tab.token is None:
        st.caption("This browser keeps no cookies, so a reload will lose your work. Save it.")


def menu(tab: Tab) -> None:
    """The same, folded away."""
    if tab.visit.population.files:
        key = f"{tab.page}.holdings"
        fold = st.popover("Your files: save or forget", type="tertiary", key=key, on_change="rerun")
        if fold.open:
            with fold:
                box(tab)


def loss(visit: visits.Visit) -> None:
    st.warning(
        f"**Your data is no longer here:** {visit.lost}. Upload your files again, or the file that "
        "you saved."
    )
    st.button("Go on without it", on_click=setattr, args=(visit, "lost", None))
