"""What is logged when Numba compiles. Apart from the kernels, so that a reader of logs need not import it."""

COMPILING = "Compiling the solvers for this machine. Later runs skip this."
