"""Drive LED chains from numpy arrays: encoders, drivers, pacing and board detection."""
