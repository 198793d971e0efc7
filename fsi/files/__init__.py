"""Reading and writing files as people keep them: encodings, units, sheets, safe writes."""
