"""Records, plot data and images: what the command line and the server's pages share."""
