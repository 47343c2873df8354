"""Reads instances for every plugin: JSON, CSV folders, bare CSV, xlsx and plugins' own formats."""
