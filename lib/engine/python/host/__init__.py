"""Runs InfluxDB 3's plugins for lpkit. It needs Python 3.9 or later, and only the standard library."""
