"""Reading and writing tables: bytes, cells, names, times, and vendors' layouts."""
