"""The numbers that statistical offices give to countries. A number that is not listed stays as it is."""

import re

import pycountry

from tsdash.reference.aggregates import WORLD


def _pairs(text: str) -> dict[int, str]:
    return {int(number): code for number, code in re.findall(r"(\d+) (\S+)", text)}


# Where UN Comtrade departs from ISO 3166: customs areas, blocs, and its codes for remainders.
_UN = {0: WORLD} | _pairs(
    "97 EU 251 FR 381 IT 490 TW 579 NO 699 IN 757 CH 842 US 975 ASEAN 837 X1 838 X2 839 XX 899 _X "
    "473 A79 527 O19 568 E19 577 F19 637 A59"
)
# The main partners in Japan's trade statistics, and in the US Census Bureau's Schedule C.
_JAPAN = _pairs(
    "103 KR 105 CN 106 TW 107 MN 108 HK 110 VN 111 TH 112 SG 113 MY 116 BN 117 PH 118 ID 120 KH 121 LA 122 MM 123 IN "
    "124 PK 125 LK 127 BD 129 MO 133 IR 134 IQ 137 SA 138 KW 140 QA 141 OM 143 IL 147 AE 153 KZ 202 NO 203 SE 204 DK "
    "205 GB 206 IE 207 NL 208 BE 209 LU 210 FR 213 DE 215 CH 217 PT 218 ES 220 IT 221 MT 222 FI 223 PL 224 RU 225 AT "
    "227 HU 230 GR 231 RO 234 TR 238 UA 245 CZ 246 SK 302 CA 304 US 305 MX 312 PA 324 PR 401 CO 407 PE 409 CL 410 BR "
    "413 AR 501 MA 506 EG 524 NG 541 KE 551 ZA 601 AU 606 NZ"
)
_US = _pairs(
    "3 EU 1220 CA 2010 MX 2150 HN 2230 CR 3510 BR 4010 SE 4120 GB 4190 IE 4210 NL 4231 BE 4279 FR 4280 DE 4419 CH "
    "4700 ES 4759 IT 4890 TR 5330 IN 5350 PK 5380 BD 5420 LK 5490 TH 5520 VN 5530 LA 5550 KH 5570 MY 5590 SG 5600 ID "
    "5650 PH 5700 CN 5800 KR 5820 HK 5830 TW 5880 JP 6021 AU"
)


def by_un_number(text: str) -> str:
    """The alpha-2 code for a number of ISO 3166 or UN Comtrade; any other text as it is."""
    number = _number(text)
    country = None if number is None else pycountry.countries.get(numeric=f"{number:03d}")
    return str(country.alpha_2) if country else _UN.get(-1 if number is None else number, text)


def by_japanese_number(text: str) -> str:
    return _JAPAN.get(_number(text) or -1, text)


def by_us_number(text: str) -> str:
    number = _number(text)
    if text == "-":
        return WORLD
    if number not in _US and (re.fullmatch(r"\dXXX", text) or (number or 100) < 100):
        return f"Group {text.zfill(4)} total"  # a continent or a bloc
    return _US.get(number or -1, text)


def _number(text: str) -> int | None:
    match = re.fullmatch(r"(\d{1,4})([.,]0+)?", text, re.ASCII)
    return int(match[1]) if match else None
