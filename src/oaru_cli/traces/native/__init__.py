"""What the decoder keeps track of, from one record to the next."""
