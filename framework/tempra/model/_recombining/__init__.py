"""Better plans out of good lists, where what a list costs depends on no other list."""
