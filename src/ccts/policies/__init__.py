"""The published policies, and any policy as the table of rows that everything else works from."""
