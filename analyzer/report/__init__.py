"""Writers of text, rows, JSON, HTML and JUnit, and what every analysis says first.

It is handed a catalogue of rules, and imports no protocol.
"""
