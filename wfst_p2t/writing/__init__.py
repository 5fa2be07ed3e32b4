"""Facts about writing systems, and the rule tables that list them."""
