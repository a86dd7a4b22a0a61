"""Feeds every parser with damaged samples. See docs/fuzzing.md."""
