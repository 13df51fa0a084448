"""Plans that weigh risk, for domains whose outcomes have odds."""
