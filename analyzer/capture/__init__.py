"""Where packets come from and go: files, pipes and interfaces.

It knows no protocol, and touches only `model` and the link layers.
"""
