"""Wind distributions, and the samplers that choose where to draw from them."""
