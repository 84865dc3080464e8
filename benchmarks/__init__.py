"""Time the same work here and in other engines. Run with: python3 run.py bench"""
