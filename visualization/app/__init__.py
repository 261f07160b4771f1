"""The browser app. `page.py` is its frame, around `pages/`, built of `widgets/` over `state/`."""
