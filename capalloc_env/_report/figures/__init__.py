"""Figures. These load matplotlib."""
