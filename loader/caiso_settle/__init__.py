"""Shadow settlement of California ISO congestion charges, computed in PostgreSQL."""
