"""What a domain uses and does not declare. It is read all the same, and each flaw comes with its remedy."""
