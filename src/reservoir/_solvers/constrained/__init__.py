"""The adaptive design: a dam, a contract and a rule from stated reliabilities; and advice from it."""
