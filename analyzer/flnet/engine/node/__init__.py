"""What is known of one node: a record for each tracker. It imports none of them."""
