"""The chance-constrained programme (CCP): the best dam for a release schedule that is fixed in advance.

Choose the capacity K, the dead-storage reliability α and twelve releases R_t, so as to

    maximise     the value of the firm energy L, less the cost of K
    subject to   a chance constraint for each reliability (`requirements`),
                 L made in every month of a dry year (`problem`),
                 each target met as far as those allow, earlier months first.

Phase I (`schedule`) finds the releases for one K and α, and Phase II (`exact`) searches over K and α.
Numbers such as 2.23 are equations of Saadouli (2000), "the thesis", whose own solver is in `iterative`.
"""
