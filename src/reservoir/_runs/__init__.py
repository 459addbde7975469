"""A study with its data: loading it, its chain of models in memory, sweeps and advice."""
