"""Each page has `view(work, query)`, and `change(work, form)`, which gives the next step."""
