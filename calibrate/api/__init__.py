"""The results that Python's users get. They stand above the reports, which they can write."""
