"""The commands. They import nothing heavy until one is called."""
