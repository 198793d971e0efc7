__version__ = "0.3.0"

FORMAT = 1
"""Version of the case files and JSON documents that this program writes."""
