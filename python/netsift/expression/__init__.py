"""An expression table with what is known about its samples."""
