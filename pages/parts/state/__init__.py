"""What is remembered: a visitor's settings, and results for all."""
