"""The local page. It computes nothing of its own, and shares the reports' sliders and figures.

Only main, side_bar, browser, display, fields, server and the views know of Streamlit.
"""
