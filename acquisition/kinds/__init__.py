"""One folder for each kind of job: its job file (`job_file.py`) and its live procedure (`procedure.py`)."""
