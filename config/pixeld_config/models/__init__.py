"""The tables of the config file, as written."""
