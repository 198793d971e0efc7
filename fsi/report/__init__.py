"""Results as tables, and as folders of files with an HTML report."""
