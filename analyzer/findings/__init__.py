"""Rules, doubt, and the ledger that folds occurrences into findings.

It is handed a protocol's catalogue and excuses, and touches only `model`.
"""
