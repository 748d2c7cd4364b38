"""Ship tanks by the geometric method of JJG 702."""
