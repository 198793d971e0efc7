"""The reader of tables, in text files and in workbooks."""
