"""pixeld's config file: load it, check it, and see what it works out to."""

from .errors import ConfigError, Mistake
from .layout import Layout
from .load import load_config, parse_config
from .models.chips import Chip
from .models.config import Config

__all__ = ["Chip", "Config", "ConfigError", "Layout", "Mistake", "load_config", "parse_config"]
