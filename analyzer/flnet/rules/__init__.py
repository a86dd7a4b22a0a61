"""The catalogue of rules, and the diagnosis that ties findings into stories."""
