"""The app's entry point: `streamlit run app.py`."""

import sys
from pathlib import Path

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.middleware import Middleware

sys.path.insert(0, str(Path(__file__).parent))
from pages.parts.live.routes import routes
from pages.parts.state import cookies

# The server would write uploads of over 1 MB to a temporary file. It limits their size already.
MultiPartParser.spool_max_size = sys.maxsize

# Calling st.navigation here, beside a folder named pages, would break links to a cold server.
app = st.App(
    Path(__file__).parent / "pages" / "main.py",
    routes=routes(),
    middleware=[Middleware(cookies.middleware)],
)
