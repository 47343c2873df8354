"""What goes out: results, stored formats and pictures."""
