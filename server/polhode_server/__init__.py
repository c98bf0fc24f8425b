"""The polhode daemon. Private: its interface is the `polhode-server` command and its routes."""
