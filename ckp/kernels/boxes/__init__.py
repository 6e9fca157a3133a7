"""The beam search that fills a cuboid with boxes. docs/loading.md describes it."""
