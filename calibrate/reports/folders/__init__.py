"""A report's folder on disk: written whole, and read back."""
