"""Both methods under the recourse `redispatch`. docs/redispatch.md describes them."""
