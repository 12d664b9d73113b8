"""Reading expression tables, and the small files that go with them."""
