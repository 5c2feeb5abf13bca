"""Figures and answers that follow a slider while it moves."""
