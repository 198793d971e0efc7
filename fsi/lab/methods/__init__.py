"""The laboratory's methods, with one file for each command."""
