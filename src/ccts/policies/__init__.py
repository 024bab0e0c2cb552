"""The published policies, and the table of rows that everything else works from."""
