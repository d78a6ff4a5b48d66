"""Running a user's files: afresh, observed, and within a time limit."""
