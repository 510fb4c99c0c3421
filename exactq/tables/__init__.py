"""Reading, judging and writing tables. Nothing here knows of any one model."""
