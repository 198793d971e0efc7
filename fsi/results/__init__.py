"""What a solution gives: its numbers and warnings, for one operating point or for many."""
