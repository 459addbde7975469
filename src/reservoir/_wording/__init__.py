"""The sentences for what the solvers find. A solver returns facts, and never English."""
