"""The wire formats: bytes to messages, and back. Nothing here keeps any state."""
