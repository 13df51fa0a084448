"""What actions do: from the changes in steps to plain, universal and conditional effects."""
