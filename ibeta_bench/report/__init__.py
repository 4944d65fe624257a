"""A comparison as CSV, LaTeX, figures, a page, and text for the terminal."""
