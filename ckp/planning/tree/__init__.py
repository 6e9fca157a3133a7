"""Branch-and-price: the tree, its branching rules, and closing nodes by enumeration."""
