"""What a row or a record may stand for: a state, an event, a reading or a snapshot."""
