"""Labels, scores, group tests, and the papers' experiments."""
