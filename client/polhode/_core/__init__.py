"""The binding of the C core: the extension module `compiled`, which `polhode._kernel` loads."""
