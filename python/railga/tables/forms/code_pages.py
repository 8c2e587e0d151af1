"""Guessing the Windows code page of text that is not Unicode.

A few station names are too little for statistics alone, which take Spanish for Czech. So chardet's
confidence in each page is weighed together with how well the words are spelt in that page's languages.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

_WESTERN = "cp1252"
#: These add to the logarithm of chardet's confidence. The western page leads because it is by far the commonest.
_WESTERN_LEAD, _MISSPELT, _FOREIGN = 1.0, -6.0, -1.0
#: A confidence below this says nothing.
_LEAST_CONFIDENCE = 0.003
_CELLS_SAMPLED = 2_000
_CHARDET_NAMES = {"gbk": "gb18030", "cp950": "big5hkscs"}

#: Marks that may stand beside a word in any language.
_MARKS = "\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\u20ac\xab\xbb\xb0\xb7\u3000-\u3004\u30fb\uff01-\uff20"
_WORD = re.compile(rf"[^\x00-@\[-`{{-\x7f{_MARKS}]+")
_CELL = re.compile(rb'[^,;\t\r\n"]+')
_HAN = "\u4e00-\u9fff"


def _latin(accented: str) -> re.Pattern[str]:
    """Words of plain letters and these. Other scripts misread as Latin have hardly any plain letters."""
    return re.compile(rf"(?!.*[^a-z]{{4}})(?=.*[a-z]|.$)(?:[a-z]|{accented})+")


#: The words of each page's languages, in lower case. A letter that shares its byte with a common letter of
#: another page is held to the places where its language puts it.
_LANGUAGES = {
    _WESTERN: (
        _latin("[äöüßé]"),  # German
        _latin("[éüœÿ]|[àù]$|ç(?=[aou])|[âèêîôû](?=[b-df-hj-np-tv-z])|(?<=[aeiou])[ëï]"),  # French
        _latin("[áéíóúüºª]|ñ(?=[aeiouáéíóú])"),  # Spanish
        _latin("[àéíóòúü]|(?<=.)è|ç(?=[aouàó]|$)|(?<=[aeiou])ï"),  # Catalan
        _latin("[áàâéêíóôúºª]|ç(?=[aouãõáóú])|ã(?=[oeis]|$)|õ(?=e)"),  # Portuguese
        _latin("[àèéìòù]$"),  # Italian
        _latin("[åäöé]"),  # Swedish and Finnish
        _latin("[åæøé]"),  # Danish and Norwegian
        _latin("[áéíóúæö]|(?<=.)ð|^þ"),  # Icelandic
        re.compile("[à£¼½¾©®•]|k?m[²³]|•[a-z]+|[a-zé]+[™®]|[a-z]*\xd7[a-z]*"),  # Signs
    ),
    "cp1250": (
        _latin("[ąćęłńóśźż]"),  # Polish
        _latin("[áčďéěíňóšťúůýž]|ř(?=[aeiuáéí])|(?<=[aeiouyáéěíůý])ř"),  # Czech
        _latin("[áäčďéíĺľňóôŕšťúýž]"),  # Slovak
        _latin("[áéíóöőúüű]"),  # Hungarian
        _latin("[čćđšž]"),  # Croatian and Slovene
        _latin("[âîşţ]|ă(?!o)"),  # Romanian
    ),
    "cp1254": (_latin("[âçğ\u0131îöşûü]|(?<=i)\u0307"),),  # Turkish
    "cp1257": (
        _latin("[ąčęėįšųūž]"),  # Lithuanian
        _latin("[āčēģīķļņšūž]"),  # Latvian
        _latin("[äõöüšž]"),  # Estonian
    ),
    "cp1251": (re.compile("[\u0430-\u045f\u0491]+|№"),),
    "cp1253": (re.compile("[\u0390\u03ac-\u03ce]+"),),
    "cp932": (re.compile(f"[a-z]*[{_HAN}\u3005\u3041-\u30ff]+|[\uff66-\uff9f]{{3,}}"),),
    "gbk": (re.compile(f"[a-z]*[{_HAN}]+"),),
    "cp949": (re.compile("[a-z]*[\uac00-\ud7a3]+"),),
    "cp950": (re.compile(f"[a-z]*[{_HAN}]+"),),
}


def guess_code_page(data: bytes) -> str:
    """The likeliest of the pages that can decode `data`; the western one if none can."""
    import chardet

    cells = [cell for cell in dict.fromkeys(_CELL.findall(data)) if not cell.isascii()]
    sample = b" ".join(cells[:_CELLS_SAMPLED]) + b" "
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, compat_names=False, include_encodings=_LANGUAGES
    )
    confidence = {guess["encoding"]: guess["confidence"] for guess in guesses}
    scores = {}
    for page, languages in _LANGUAGES.items():
        with suppress(UnicodeError):
            data.decode(page)
            odds = confidence.get(_CHARDET_NAMES.get(page, page), 0.0) + _LEAST_CONFIDENCE
            scores[page] = math.log(odds) + _spelling(sample.decode(page), languages)
    if _WESTERN in scores:
        scores[_WESTERN] += _WESTERN_LEAD
    return max(scores, key=scores.__getitem__, default=_WESTERN)


def _spelling(text: str, languages: Sequence[re.Pattern[str]]) -> float:
    """A penalty for the words that none of the languages could have, and for those outside the main one."""
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    # Bytes of another script come out in any case, and real words do not.
    cased = [word.lower() for word in words if word.isupper() or word[1:] == word[1:].lower()]
    spelt = [{word for word in cased if language.fullmatch(word)} for language in languages]
    sound = set().union(*spelt)
    misspelt = len(words) - sum(word in sound for word in cased)
    foreign = len(sound) - max(map(len, spelt))
    return (_MISSPELT * misspelt + _FOREIGN * foreign) / math.sqrt(len(words) or 1)
