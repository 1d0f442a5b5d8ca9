"""The tables of a study file, a module each."""
