"""BOIN designs on selected dose combinations: tables, evaluation, conduct and documents."""
