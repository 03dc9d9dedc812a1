"""Matrices as text: MatrixMarket, alist, tables, and what algebra systems print."""
