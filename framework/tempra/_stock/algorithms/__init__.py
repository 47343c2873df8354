"""The general algorithms, which run on any problem whose representation allows it."""
