"""A stand-in for a module that has moved."""

from fsi.text.progress import progress_bar as progress_bar
