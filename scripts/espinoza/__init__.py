"""The parts of reproduce_espinoza.py."""
