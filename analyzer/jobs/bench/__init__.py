"""The jobs that play nodes on a test bench: `bench`, `node` and `request`."""
