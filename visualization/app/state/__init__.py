"""What a person has chosen and found, and the calls that it makes. Nothing here draws a page."""
