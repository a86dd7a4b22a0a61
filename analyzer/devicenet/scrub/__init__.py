"""Takes the process data out of CAN frames. It owns no file, and keeps only what it can name."""
