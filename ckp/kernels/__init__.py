"""The compiled code: its clock and memory, an instance inside it, and the searches."""
