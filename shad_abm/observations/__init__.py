"""What was seen in a river: tables of fish counts and of ages, as agencies publish them."""
