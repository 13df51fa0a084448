"""Scripts behind `make data` and `make bench`."""
