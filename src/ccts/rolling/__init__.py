"""What a rolling horizon needs: cases cut to windows, and all that crosses their edges.

A *window* is the periods that are solved together. Its *step* is the first few, which are kept.
Its *edge* is the state that the steps before it leave.
"""
