"""Text for people: tables, the terminal, the labels of keys, and how a result finds its presenters."""
