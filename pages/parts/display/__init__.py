"""What a view draws with."""
