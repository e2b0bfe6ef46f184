"""Methods that work from minimal cut sets or path sets."""
