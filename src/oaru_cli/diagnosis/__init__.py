"""Whether a domain allows a step, and why not."""
