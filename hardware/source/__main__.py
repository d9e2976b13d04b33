from .outputs import outputs
from .parts import FOLDER

for name, text in outputs().items():
    (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
