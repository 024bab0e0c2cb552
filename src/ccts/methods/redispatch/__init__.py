"""Both methods under the recourse `redispatch`. docs/redispatch.md describes them.

The certified method commits for a *surrogate*: the small model of `model.envelopes`, which defines
*bands*, *envelopes* and *guards*. An *aim* is the risks and guards that the surrogate is given. A
*rehearsal* operates the commitment on draws and steers the next aim; only a *test* certifies.
"""
