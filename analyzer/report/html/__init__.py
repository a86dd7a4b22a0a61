"""Reports as one self-contained HTML file: no script, and nothing loaded from elsewhere."""
