"""Files as people have them, read into Readings; and Readings written as clean CSV.

sheet (rows of text) -> layout (the header) -> tables (the wanted cells) -> blocks (SI values)
-> merge (one set of readings). What a file leaves open is refused, never guessed.
"""
