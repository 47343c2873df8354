"""Guesses the code page of text that is not UTF-8, from as little as a few names."""

import math
import re

_ALPHABETS = ["cp1251", "cp1253"]
_OTHERS = ["cp1250", "cp1251", "cp1252", "cp1253", "gb18030", "cp932", "cp949", "cp950"]
# A Cyrillic or Greek word with at most one capital.
_CASED_WORD = re.compile(rb"[\xc0-\xdf]?[\xe0-\xff]*")
_UTF8_LETTERS = rb"[\xc2-\xc5][\x80-\xbf]"
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}
# Each standard keeps its punctuation and its everyday characters in blocks of their own.
_EVERYDAY = {
    "gb18030": re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6].", re.DOTALL),
}
# Korean shares its block with half of everyday Chinese, but mostly uses a fifth of its syllables.
_EVERYDAY_HANGUL = frozenset(
    "가각간갈감갑값강같개객거건걸검것게겨격견결겸경계고곡곤곳공과곽관광괴교구국군굴궁권귀규균그극근글금급"
    "기긴길김까께꽃끝나낙난날남납낭내냉너널네년념녕노녹논농높누눈뉴느는늘능니님다단달담답당대더덕던데도독"
    "돈동되된될두둔드득든들등디따때또라락란람랑래랙략량러럭런럼레렉려력련렬령례로록론롤롯료룡루룹류률르른"
    "를름릉리릭린림립링마막만많말망매맥머먼메면명모목몰몽못무묵문물므미민밀및바박반받발밤방배백버번벌범법"
    "베벽변별병보복본볼봉부북분불브블비빈빌빙사삭산살삼삽상새색샘생서석선설섬섭성세센셔션소속손솔송쇄수숙"
    "순술슈스슬습승시식신실심십싱쌍쓰씨아악안않알암압앙앞애액야약양어억언얼엄업없었에엔엘여역연열염엽영예"
    "오옥온올옹와완왕외요욕용우욱운울움웅워원월웨위유육윤율융으은을음읍응의이익인일임입있자작잔잠잡장재쟁"
    "저적전절점접정제져조족존종좌주죽준줄중즈즉증지직진질집징차착찬찰참창채책처척천철첨첫청체초촌총최추축"
    "춘출충취측층치칙친칠침카캐커컨컴케코콘콜쿠크큰클키타탁탄탈탑탕태택탱터테템토통퇴투트특티틀팀파판팔패"
    "팩퍼페편평폐포폭표푸품풍프플피필하학한할함합항해했행향허헌험혁현혈협형혜호혹혼홍화확환활황회획효후훈"
    "휘휴흥희히힘"
)
_LEAST_SHARE = 0.75
# How often a letter is such a syllable, in Korean and in Chinese that is read as Korean.
_IN_KOREAN, _IN_CHINESE = 0.96, 0.22
_LEAST_ODDS_FOR_KOREAN = 10


def from_code_page(content: bytes) -> tuple[str, str]:
    """The text, and the name of the guess."""
    sample = content[: 2**20]
    words = b" ".join(re.findall(rb"[\x80-\xff][^,;\t\r\n]*", sample))
    if guess := _beyond_the_west(sample, words):
        return content.decode(guess, errors="replace"), guess
    # Whatever is valid UTF-8 stays so: a file edited on two systems holds both.
    text = content.decode("utf-8", errors="surrogateescape")
    return text.translate(_STRAY_BYTES), "cp1252"


def _beyond_the_west(sample: bytes, words: bytes) -> str | None:
    runs = re.findall(rb"[\x80-\xff]+", words)
    # Western words have an accent here and there; other scripts make runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", re.sub(_UTF8_LETTERS, b"", sample)):
        stands_alone = re.search(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2}(?![A-Za-z])", sample)
        return _east_asian(words) if stands_alone and all(len(r) % 2 == 0 for r in runs) else None
    # Cyrillic and Greek letters, capitals too, lie in the top quarter, where Chinese seldom stays.
    is_alphabet = min(b"".join(runs)) >= 0xC0 and sum(map(len, set(runs))) > 12
    is_alphabet = is_alphabet or all(map(_CASED_WORD.fullmatch, runs))
    if not is_alphabet and (page := _east_asian(words)):
        return page
    import charset_normalizer

    pages = _ALPHABETS if is_alphabet else _OTHERS
    guess = charset_normalizer.from_bytes(words, cp_isolation=pages).best()
    return guess.encoding if guess else None


def _east_asian(words: bytes) -> str | None:
    """The page under which the text is mostly everyday characters. Chinese wins a tie."""
    words = b" ".join(list(dict.fromkeys(words.split()))[:2000])  # a repeat tells nothing new
    if _is_korean(words):
        return "cp949"
    shares = {page: _everyday_share(words, page) for page in _EVERYDAY}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= _LEAST_SHARE else None


def _is_korean(words: bytes) -> bool:
    text = words.decode("cp949", errors="replace")
    letters = [c for c in text if not c.isascii() and (c.isalpha() or c == "\ufffd")]
    everyday = sum(letter in _EVERYDAY_HANGUL for letter in letters)
    evidence = everyday * math.log(_IN_KOREAN / _IN_CHINESE)
    evidence += (len(letters) - everyday) * math.log((1 - _IN_KOREAN) / (1 - _IN_CHINESE))
    return evidence >= math.log(_LEAST_ODDS_FOR_KOREAN)


def _everyday_share(words: bytes, page: str) -> float:
    letters = [c for c in words.decode(page, errors="replace") if not c.isascii()]
    codes = (letter.encode(page, errors="replace") for letter in letters)
    return sum(bool(_EVERYDAY[page].fullmatch(code)) for code in codes) / max(1, len(letters))
