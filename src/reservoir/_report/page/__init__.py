"""Turning text, tables and charts into one HTML page."""
