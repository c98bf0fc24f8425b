"""Where messages come from: the installation, files, mirrors and the IERS."""
