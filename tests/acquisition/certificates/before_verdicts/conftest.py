# It runs against release 0.1.0, whose modules have other names.
collect_ignore = ["make.py"]
