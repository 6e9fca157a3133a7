"""The code page of text that is not Unicode, by the words that each would make of it."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from ckp.base.fields import shown
from ckp.formats.questions import Flag, Question

WESTERN = "Windows-1252"
# A guess among several pages is safe with so much confidence, and so many times the next one's.
_LEAST_CONFIDENCE, _LEAD = 0.1, 2
# The usual characters of each take a part of the next one's bytes. So many characters of a later
# page hardly ever all fall into that part.
_NESTED, _TELLING_CHARACTERS = ("CP949", "GB18030", "Big5"), 8
# Those of the languages whose headers are known.
_KNOWN = (WESTERN, "Windows-1254", "GB18030", "Big5")
_MOST_WORDS = 2000
# Signs that stand beside a word or a number in any language.
_SIGNS = "\xa0°±×÷µ²³¼½¾€£¥§©®™«»“”„\u2018\u201a•…–\u2014·¿¡ºªØøΦφ№\u2019\xb4"
_WORD = re.compile("(?:[^\\x00-\\x7f]|[A-Za-z])+")
_PUNCTUATION = "\u3000-\u303f\uff01-\uff5e×°±Φφ"


def _fits_alphabet(alphabets: str, word: str) -> bool:
    """Return whether one language has all the word's letters. Few words have only accented ones."""
    for part in re.split("[\xa0×–\u2014\u2019\xb4°]", word.strip(_SIGNS)):
        own = set(re.sub("[a-z\u0307]", "", part.lower()))
        if not any(own.issubset(alphabet) for alphabet in alphabets.split()):
            return False
        if len(part) > 2 and not re.search("[A-Za-z]", part):
            return False
    return True


def _fits_script(letters: str, word: str) -> bool:
    """Return whether the word is in one script with capitals, and has those where a word can."""
    word = word.strip(_SIGNS.replace("Φφ", "") + "x")
    cased = word.isupper() or word[1:] == word[1:].lower()
    return cased and re.fullmatch(f"[{letters}]*", word) is not None


def _fits_characters(characters: str, common: str, word: str) -> bool:
    """Return whether the word has only East Asian characters that `common` encodes too."""
    known = re.fullmatch(f"[A-Za-z{characters}{_PUNCTUATION}]*", word)
    # An accent amid Latin letters, and the letter after it, look like one character.
    amid = re.search("[A-Za-z][^\\x00-\\x7f]{1,2}[a-z]", word)
    return known is not None and not amid and word.encode(common, "ignore").decode(common) == word


_CYRILLIC = partial(_fits_script, "\u0401-\u045f\u0490\u0491")
_WEST = "äöüßé àâæçéèêëîïôœùûü áéíóúüñ àáâãçéêíóôõúü àèéìíòóùúïüç åäöéü æøåé áéíóúýþæöð šžõäöü"
_CENTRE = "áčďéěíňóřšťúůýžäĺľôŕ ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ"
_HAN = "\u4e00-\u9fff"
_PAGES: dict[str, Callable[[str], bool]] = {
    WESTERN: partial(_fits_alphabet, _WEST),
    "Windows-1254": partial(_fits_alphabet, "çğ\u0131öşüâîû"),
    "GB18030": partial(_fits_characters, _HAN, "gb2312"),
    "Big5": partial(_fits_characters, _HAN, "big5"),
    "Windows-1250": partial(_fits_alphabet, _CENTRE),
    "Windows-1251": _CYRILLIC,
    "Windows-1253": partial(_fits_script, "\u0386-\u03ce"),
    "CP932": partial(_fits_characters, f"{_HAN}\u3040-\u30ff", "shift_jis"),
    "CP949": partial(_fits_characters, "\uac00-\ud7a3", "euc_kr"),
    "CP866": _CYRILLIC,
    "KOI8-R": _CYRILLIC,
    "CP850": partial(_fits_alphabet, _WEST),
}


def code_page(data: bytes, path: str, score: Callable[[str], int]) -> str:
    """Return the likeliest code page. The surest sign is its `score` of known headers."""
    # No page has a comma, a tab, a quote or a line end inside a character.
    cells = dict.fromkeys(re.split(rb'[,;\t"\r\n]+', data))
    sample = b" ".join([cell for cell in cells if not cell.isascii()][:_MOST_WORDS])
    texts = {page: sample.decode(page, "replace") for page in _PAGES}
    misfits = {page: _misfits(page, text) for page, text in texts.items()}
    # A wrong page may leave nothing of a header but its unit, which is known.
    scores = {page: score(page) for page in _PAGES if misfits[page] < 1 / 2 or page in _KNOWN}
    proper = [page for page in scores if misfits[page] < 1 / 2]
    known = [page for page in _KNOWN if scores[page] > scores[WESTERN]]
    top = max(scores[page] for page in proper + known or [WESTERN])
    pages = [page for page in scores if scores[page] >= top]
    texts, usual = {page: texts[page] for page in pages}, pages[0]
    if not misfits[usual]:
        return _one_language(sample, texts) if usual == WESTERN else usual
    better = [page for page in pages if 2 * misfits[page] < misfits[usual]]
    best = [page for page in better if misfits[page] == min(map(misfits.__getitem__, better))]
    if not best:
        return usual
    nested = [page for page in _NESTED if page in best]
    if nested and len(re.sub("[\\x00-\\x7f]", "", texts[nested[0]])) >= _TELLING_CHARACTERS:
        best = [page for page in best if page not in nested[1:]]
    ranked = _ranked(sample, list({texts[page]: page for page in reversed(best)}.values()))
    (confidence, page), *others = ranked
    if not misfits[page] and (
        not others or confidence >= max(_LEAST_CONFIDENCE, _LEAD * others[0][0])
    ):
        return page
    ranked.sort(key=lambda pair: pair[1] == "Big5" and "GB18030" in best)  # as they are nested
    choices = [*(page for _, page in ranked[:3]), usual]
    readings = ", ".join(f"{shown(texts[page][:30])} in {page}" for page in choices)
    raise Question(
        f"{path}: the text's encoding is unclear. It reads {readings}",
        *(Flag("--encoding", page) for page in choices),
    )


def _misfits(page: str, text: str) -> float:
    """Return the share of the non-ASCII words that no language of the page has."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    return sum(not _PAGES[page](word) for word in words) / max(len(words), 1)


def _one_language(sample: bytes, texts: dict[str, str]) -> str:
    """Prefer a page that gives one language: Hungarian read as Western mixes two others."""
    letters = {page: re.sub(f"[\\x00-\\x7f{_SIGNS}]", "", text) for page, text in texts.items()}
    latin = (WESTERN, "Windows-1250", "Windows-1254")
    whole = [page for page in latin if page in texts and _PAGES[page](f"a{letters[page]}")]
    if WESTERN in whole or not whole:
        return WESTERN
    return _ranked(sample, [WESTERN, *whole])[0][1]


def _ranked(sample: bytes, pages: list[str]) -> list[tuple[float, str]]:
    """Rank the pages by how like a language's letter pairs each reading is."""
    if len(pages) == 1:
        return [(1.0, pages[0])]
    import chardet

    confidences = dict.fromkeys(pages, 0.0)
    options: dict[str, Any] = {"include_encodings": pages, "no_match_encoding": pages[0]}
    for guess in chardet.detect_all(sample, ignore_threshold=True, **options):
        text = sample.decode(guess["encoding"] or "ascii", "replace")
        for page in pages:
            if sample.decode(page, "replace") == text:
                confidences[page] = max(confidences[page], guess["confidence"])
    return sorted(((each, page) for page, each in confidences.items()), key=lambda pair: -pair[0])
