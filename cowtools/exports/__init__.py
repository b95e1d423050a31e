"""From the rows of an export to fixes, hours or days."""
