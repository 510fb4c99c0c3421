"""Derivations, provers and the certificate checker. Importing this does not import sympy."""
