"""The pole, UT1 and dX, dY from the last observation on. docs/forecast.md gives the method."""
