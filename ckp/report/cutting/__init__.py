"""Solutions and cutting plans as text, pages and tables."""
