"""The browser's side: components whose code is in the folder `static`."""

from typing import Any

import streamlit as st

ROUTE = "popcore"  # beside the pages, so that it is found by a relative address
FRAME_THREAD = "popcore-frames"


def component(name: str) -> Any:
    """Its module comes through our route, once, where Streamlit would send it with every use."""
    js = f'const own = await import(new URL("{ROUTE}/{name}.js", location.href));\n'
    js += "export default own.default;"
    return st.components.v2.component(name, js=js, isolate_styles=False)
