"""Operating a result's commitment on many outcomes, and what is kept of them."""
