"""The commands: one small file each. A docstring is the text of --help and of the manual page."""
