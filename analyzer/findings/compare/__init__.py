"""What differs between two captures of one network, whatever its protocol."""
