"""Files: bytes, JSON documents, their schemas, and tables."""
