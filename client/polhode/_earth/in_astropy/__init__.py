"""`Earth.in_astropy`: polhode's rotations inside astropy's own calls. Importing this needs astropy."""
