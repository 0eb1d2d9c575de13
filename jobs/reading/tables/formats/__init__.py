"""The file formats, each read into rows of text. ``files.open_sheets`` tells them apart."""
