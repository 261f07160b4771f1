"""What every package needs: errors, name matching, plain text, progress bars and compiling."""
