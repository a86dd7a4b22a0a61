"""FL-net's fields, and those of the layers round it, as filters and `show` name them.

It touches the model and the rules' ids, but never the engine.
"""
