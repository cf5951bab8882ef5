"""Where the tables stand on a sheet, whatever is around them."""
