"""Design spaces: the ways in which a hull may change."""
