"""FL-net's records, and the pure decoding that the engine, fields and views share.

It touches no other part of `flnet`.
"""
