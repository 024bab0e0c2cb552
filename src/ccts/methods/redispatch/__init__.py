"""Both methods under the recourse `redispatch`. docs/redispatch.md gives the arguments."""
