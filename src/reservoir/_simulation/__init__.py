"""Release rules, and the one simulator that runs them all."""
