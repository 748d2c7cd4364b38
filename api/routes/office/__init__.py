"""The routes that only an office serves."""
