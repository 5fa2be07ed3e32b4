"""How kanji numerals and the counters after them are read."""

from wfst_p2t.writing.tables import table

READINGS = {row[0]: row[1] for row in table("numerals")}
CLIPPED = {row[0]: (row[2], row[3]) for row in table("numerals") if len(row) > 2}
H_ROW, P_ROW = "はひふへほ", "ぱぴぷぺぽ"
ROWS = {"k": "かきくけこ", "s": "さしすせそ", "t": "たちつてと", "h": H_ROW}
TO_P = str.maketrans(H_ROW, P_ROW)
# Counter -> its plain reading, its reading after ん, and the numerals that it changes.
COUNTERS = {
    row[0]: (row[1], row[2], dict(pair.split("=") for pair in " ".join(row[3:]).split()))
    for row in table("counters")
}


def joined(numeral: str, counter: str, reading: str) -> tuple[str, str]:
    """The readings of one numeral character and of what follows it: 一, 本 -> いっ, ぽん."""
    plain, after_n, special = COUNTERS.get(counter, (reading, reading, {}))
    if numeral in special:
        spoken, _, changed = special[numeral].partition("+")
        return spoken, changed or plain
    clipped, rows = CLIPPED.get(numeral, ("", ""))
    if plain and any(plain[0] in ROWS[row] for row in rows):
        return clipped, plain[0].translate(TO_P) + plain[1:]
    spoken = READINGS[numeral]
    voiced = spoken.endswith("ん") and (numeral != "四" or after_n[:1] in P_ROW)
    return spoken, after_n if voiced else plain
