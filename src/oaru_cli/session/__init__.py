"""The recogniser that joins the stages, and the file that it is saved in."""
