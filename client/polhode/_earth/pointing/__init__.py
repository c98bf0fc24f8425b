"""Where things appear from a site: `observe`, `look` and `direction`."""
