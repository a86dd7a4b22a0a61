"""Display filters in Wireshark's syntax: the grammar, evaluation and completion.

It is handed a table of fields, and touches only `model`.
"""
