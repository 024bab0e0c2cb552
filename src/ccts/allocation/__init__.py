"""Risk allocation: choosing a level for each row of a policy, and bounding the best choice.

A schedule's *total* in a row is the row's weighted sum of its wind. A scenario breaks a row if it
requires more than that, and a group if it breaks any of its rows. Of a sample, `allowed` scenarios
may break a group: each has its own count. A *level* is the least total that a row is held to, and a
row's *floor* is the order statistic below which it would break more than `allowed` by itself. A
*jump* is a level that many scenarios require alike, so that the count leaps just below it.

A sample with few distinct scenarios is solved exactly (`atoms`). Otherwise `fitting` approximates
the feasible levels from inside, and `cuts` from outside. `levels` and `sampled` put these
together.
"""
