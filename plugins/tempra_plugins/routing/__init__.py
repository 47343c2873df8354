"""`tsp` and `cvrp`, which share their places, distances and file format."""
