"""Files for users to edit, or for a study to list."""
