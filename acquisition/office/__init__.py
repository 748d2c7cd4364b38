"""What only an office keeps: its users, and a catalogue of every station's jobs."""
