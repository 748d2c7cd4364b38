"""What routes and listeners share: errors, uploads, downloads, safe retries and TLS."""
