"""Does the model give the results of Stich, Sheehan & Zydlewski (2019)?"""
