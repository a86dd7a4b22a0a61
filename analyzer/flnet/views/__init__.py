"""FL-net's sections of the reports, and its lists of packets, messages and values.

It draws finished results with the writers of `report`, and never imports the engine.
"""
