"""Each format of file, cut into cells."""
