"""TOML as text: parsing it, finding a line in it, and changing it with its comments kept."""
