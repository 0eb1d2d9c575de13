"""From files and layers to tables: AGS files, and the sheets of workbooks."""
