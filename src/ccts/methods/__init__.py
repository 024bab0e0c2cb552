"""What is drawn, solved and tested for each method, saa and certified, and what may be claimed."""
