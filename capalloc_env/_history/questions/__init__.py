"""Tests of a reading for sense. A doubt becomes a question or a warning, and never a guess."""
