"""The morning list: each cow against her own last days and against the herd."""
