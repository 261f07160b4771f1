"""The browser app. `page` holds it together, and `server` serves it."""
