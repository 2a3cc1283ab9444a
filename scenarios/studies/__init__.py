"""What a valid study is: its settings to vary, and the buyers it reads or generates."""
