"""Games and results as people and scripts see them: words, JSON, pictures, the report."""
