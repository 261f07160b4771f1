"""Private: water temperature and day length."""
