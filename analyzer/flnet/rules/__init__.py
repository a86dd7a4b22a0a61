"""The catalogue of rules, the table of doubt, and the stories that tie findings together.

It says what things mean, and never looks at a frame. It touches only the model.
"""
