"""Groups of genes that work together. Import the functions and classes from `netsift`."""
