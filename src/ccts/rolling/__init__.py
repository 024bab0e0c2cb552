"""What a rolling horizon needs: cases cut to windows, and all that crosses their edges."""
