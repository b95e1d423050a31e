"""What a table is: shapes, order, duplicates and the sorter."""
