"""Wrong facts, lost states and wrong labels: finding them in a log, and mending it."""
