"""Schedules: tasks in time, on machines and resources."""
