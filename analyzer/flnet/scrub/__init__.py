"""Takes the process data out of packets. It owns no file, and keeps only what it can name."""
