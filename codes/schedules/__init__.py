"""Rounds of syndrome extraction, and the ways to find one for any code."""
