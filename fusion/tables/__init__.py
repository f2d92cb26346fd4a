"""Numbers as cells, sentences, CSV, Markdown and LaTeX."""
