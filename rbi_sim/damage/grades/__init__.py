"""The work that earns each inspection grade, as examples that an owner may replace.

Start at `requirements.GradeTable`, which reads `requirements.csv`.
"""
