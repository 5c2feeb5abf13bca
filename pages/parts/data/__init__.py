"""Where a view's data comes from: examples, uploads, and the models made of them."""
