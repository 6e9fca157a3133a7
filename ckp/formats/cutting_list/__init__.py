"""A cutting list and its stock sheet, as `ckp plan` reads them."""
