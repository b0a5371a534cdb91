"""Configs from other programs' files, and from xLights' upload."""

from .convert import import_config
from .upload import describe_strings, with_upload

__all__ = ["describe_strings", "import_config", "with_upload"]
