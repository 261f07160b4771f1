"""Does a tagging study show that a dam meets its standard, and how many fish must be tagged?"""
