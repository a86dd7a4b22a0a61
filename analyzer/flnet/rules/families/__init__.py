"""The rules and their texts, one module for each subject."""
