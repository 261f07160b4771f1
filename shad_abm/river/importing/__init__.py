"""Making a river file from a spreadsheet of dams. Start at `importer`."""
