"""The jobs on a finished map or model. One that has several parts has a folder of its own."""
