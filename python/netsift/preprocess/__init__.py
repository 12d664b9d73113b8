"""Steps between reading a table and fitting it. Import the functions from `netsift`."""
