"""Plans of any geometry as text, pages, labels and workbooks."""
