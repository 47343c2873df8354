"""Errors, files, words and numbers: what every other room stands on."""
