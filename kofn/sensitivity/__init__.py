"""Does the best design survive doubtful data?"""
