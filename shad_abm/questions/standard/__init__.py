"""What is the least passage or survival that meets a goal?"""
