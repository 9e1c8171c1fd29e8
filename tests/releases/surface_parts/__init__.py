"""One reader for each part of the public surface. Each returns its entries by name, with their facts."""
