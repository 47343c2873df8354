"""`adaptive`, the method that `auto` stands for unless a problem has one of its own."""
