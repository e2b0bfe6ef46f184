"""What the engines for dynamic trees share: numbering a tree, and splitting it into parts."""
