"""Which inputs matter most?"""
