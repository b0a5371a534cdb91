"""Find the mistakes in a config, and put each into words."""
