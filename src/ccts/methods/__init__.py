"""The two methods, saa and certified, and the evidence that goes with a schedule."""
