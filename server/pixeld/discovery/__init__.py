"""Answer the programs that look for controllers."""

from .discovery import Discovery

__all__ = ["Discovery"]
