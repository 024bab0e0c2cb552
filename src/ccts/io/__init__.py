"""Files: bytes, JSON documents, the keys of resume files, and tables."""
