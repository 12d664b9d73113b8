"""Reading tables and storing results. Import the functions from `netsift`."""
