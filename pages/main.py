"""Navigation."""

import streamlit as st

from pages.parts import site

st.set_page_config(page_icon="🌱", layout="wide")
st.html(site.STYLE)
pages = [st.Page("home/page.py", title="Home", default=True)]
pages += [st.Page(place.file, title=place.title, url_path=place.address) for place in site.PLACES]
st.navigation(pages, position="top").run()
