"""Take configuration from xLights, which sends it as it would to an FPP controller."""

from .uploads import Uploads

__all__ = ["Uploads"]
