"""Binary decision diagrams, built with other people's libraries."""
