"""Makes the constants of the forecast: `python -m polhode_server.hindcast.fit --help`."""
