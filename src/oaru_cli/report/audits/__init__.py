"""What is shown of logs and commands that are held to a domain."""
