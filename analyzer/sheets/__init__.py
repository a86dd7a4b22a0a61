"""Tables from CSV files and workbooks, as users save them.

It knows no column's meaning, and touches only `model`.
"""
