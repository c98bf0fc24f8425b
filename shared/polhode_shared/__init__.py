"""What the polhode client and server have in common. Private: use `polhode` instead."""
