"""Making a folder's results again from its record alone, and checking them against the first."""
