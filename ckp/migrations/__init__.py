"""What keeps the files and the pickles of earlier releases opening."""
