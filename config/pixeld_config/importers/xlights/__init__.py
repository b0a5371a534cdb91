"""An xLights show folder. `reader` is the way in."""
