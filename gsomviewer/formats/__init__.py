"""Other programs' file formats: networks, signal plans, counts and detector data. No Qt."""
