"""PDDL: reading, simulating, planning and writing."""
