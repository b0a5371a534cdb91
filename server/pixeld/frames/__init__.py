"""From packets to frames: one layer for each sender, and the mix of them. No I/O, and no clock."""
