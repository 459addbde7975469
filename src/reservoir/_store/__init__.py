"""Results on disk, read back as the objects that wrote them."""
