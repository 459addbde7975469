"""The constrained Markov decision process: the bound on any rule, and the adaptive design."""
