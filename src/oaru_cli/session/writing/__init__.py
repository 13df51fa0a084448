"""From the learner's rules to the domain that is written."""
