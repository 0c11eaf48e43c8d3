"""Other ways to do the same jobs, each set up as its authors would."""
