"""The stock cooling schedules."""
