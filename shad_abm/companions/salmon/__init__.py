"""The Dam Impact Analysis for Atlantic salmon (Nieland & Sheehan 2020)."""
