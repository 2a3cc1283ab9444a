"""Tells two currencies from one that is written in two ways."""

from collections.abc import Iterable

# Cell formats tell one dollar from another only by a locale code.
DOLLAR_OF_LOCALE = {
    0x409: "$ (USD)",
    0x1009: "$ (CAD)",
    0xC0C: "$ (CAD)",
    0xC09: "$ (AUD)",
    0x1409: "$ (NZD)",
    0x4809: "$ (SGD)",
    0x80A: "$ (MXN)",
}
_SPELLINGS = (
    "USD US$ $,CAD CA$ C$,AUD AU$ A$,NZD NZ$,SGD S$,HKD HK$,TWD NT$,MXN MX$,BRL R$,EUR € EURO,"
    "GBP £,JPY ¥ ￥ 円,CNY RMB ¥ ￥ 元,INR ₹ RS,KRW ₩ 원,RUB ₽ РУБ,TRY ₺ TL,CHF FR SFR,SEK KR,"
    "NOK KR,DKK KR,PLN ZŁ,CZK KČ,HUF FT,RON LEI,ZAR R"
)
_SAME = [
    *({*codes.split(), f"$ ({codes[:3]})"} for codes in _SPELLINGS.split(",")),
    *({"$", dollar} for dollar in DOLLAR_OF_LOCALE.values()),
]


def mixed_currencies(written: Iterable[str]) -> list[str]:
    """The signs and codes among these, or none if they can all mean one currency."""
    signs = {sign.upper().rstrip(".") for sign in written} - {"", "%"}
    return [] if len(signs) < 2 or any(signs <= same for same in _SAME) else sorted(signs)
