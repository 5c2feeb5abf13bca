"""The app's entry point: `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

# Calling st.navigation here, beside a folder named pages, would break links to a cold server.
app = st.App(Path(__file__).parent / "pages" / "main.py")
