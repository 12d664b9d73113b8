"""A result as a page and as figures. Import the functions from `netsift`."""
