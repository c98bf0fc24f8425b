"""The core in numpy and ERFA: its readable reference, and its stand-in where there is no compiler."""
