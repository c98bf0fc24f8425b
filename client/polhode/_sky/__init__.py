"""The rotations that need no data: precession, nutation, sidereal time and the frames."""
