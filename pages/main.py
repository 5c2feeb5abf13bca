"""Navigation."""

from pathlib import Path

import streamlit as st

from pages.parts import site
from pages.parts.data import uploads
from pages.parts.state import cookies, visits

st.set_page_config(page_icon="🌱", layout="wide")
HERE = Path(__file__).parent
st.html(HERE / "parts" / "style.css")
st.logo((HERE / "home" / "logo.svg").read_text(encoding="utf-8"))
pages = [st.Page("home/page.py", title="Home", default=True)]
pages += [st.Page(place.file, title=place.title, url_path=place.address) for place in site.PLACES]
page = st.navigation(pages, position="top")
uploads.go_on()
visit = visits.tab().visit
cookies.keep(held=bool(visit.population.files or visit.lost))
page.run()
