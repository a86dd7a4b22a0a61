"""Tables from CSV files and workbooks, as users save them.

It knows no protocol's columns, and touches only `model`.
"""
