"""The rules that generated modules share with the rest of Thrustline, and copy from here."""
