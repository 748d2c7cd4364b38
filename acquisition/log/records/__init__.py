"""One typed, versioned model for each kind of entry. Only these read or write a payload.

A record says what is stored, and holds no rule of a form: what was accepted once stays readable.
"""
