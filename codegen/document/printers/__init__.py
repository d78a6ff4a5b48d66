"""A printer for each format of document or drawing."""
