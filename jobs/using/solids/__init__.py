"""A closed body for each unit of a ground model, and the files in which CAD takes them."""
