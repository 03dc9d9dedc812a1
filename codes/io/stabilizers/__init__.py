"""Codes given by generators: Pauli strings, Pauli products and (X|Z) matrices."""
