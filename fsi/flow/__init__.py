"""The film: fluid laws, Reynolds flow by models 1 to 3, effective area."""
