"""pixeld's config file: load it, check it, and see what it works out to."""

from .chips import Chip
from .config import Config
from .errors import ConfigError, Mistake
from .layout import Layout
from .load import load_config, parse_config

__all__ = ["Chip", "Config", "ConfigError", "Layout", "Mistake", "load_config", "parse_config"]
