"""What the Earth is known to do: tides, seasons, excitation, free core nutation and extrapolation."""
