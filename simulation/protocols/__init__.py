"""The rules of play. The protocol `name` is the class `Name` in the file `name.py`."""
