"""The stock neighbourhoods. They work on lists and on arrays."""
