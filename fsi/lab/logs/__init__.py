"""From a log of the piston's position to fall rates: its runs, and their operating points."""
