"""The baseline for the screen: one slider and one Plotly line."""

import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
power = st.slider("Power", 0.0, 3.0, 1.0, 0.05)
st.plotly_chart(go.Figure(go.Scatter(y=[x**power for x in range(50)])), key="line")
