"""What shops, ledgers and ERP systems call the columns of an order export. The best come first."""

from collections.abc import Mapping

from cresim.scenarios.buyers.table import BUYER_SPELLINGS
from cresim.scenarios.reading.headers import Vocabulary, plain


def _each(text: str) -> list[str]:
    return [spelling.strip() for spelling in text.split(",")]


_SPELLINGS = {
    "buyer": BUYER_SPELLINGS,
    "date": _each("order date, ordered, invoice date, document date, posting date, day"),
    "amount": _each(
        """sales, revenue, net amount, line amount, order amount, sales amount, total amount, total,
        line total, order total, value, order value, net value, net sales, invoice amount"""
    ),
    "currency": ["currency code"],
}
_FALLBACKS = {
    "buyer": _each(
        """sold to, sold to party, sold to name, name of sold to party, party name, party, party
        ledger name, customer full name, customer:job, contact name, partner, invoice partner
        display name, debtor, bill to, bill to party, payer, billing name, billing full name, full
        name (billing), billing company, company (billing), contact, customer email, billing email,
        email (billing), email, particulars, kunde, cliente"""
    ),
    "date": _each(
        """created at, date created, transaction date, txn date, billing date, voucher date, vch
        date, sale date, sales date, date order, invoice/bill date, confirmation date, doc date,
        created on, creation date, created, paid at, ship date, delivery date, datum, fecha"""
    ),
    "amount": _each(
        """order lines/subtotal, invoice lines/subtotal, line item value, line value, extended
        price, untaxed amount, untaxed amount signed, amount untaxed, n. revenue, subtotal, order
        subtotal, taxable value, total sales, total price, order total amount, invoice total, grand
        total, gross total, total signed, amount total, debit, debit amount, betrag, umsatz,
        montant, importe"""
    ),
    "quantity": _each(
        """qty, lineitem quantity, line item quantity, quantity ordered, order quantity, ordered
        quantity, billed quantity, billed qty, item quantity, quantity (- refund), units, order
        lines/quantity, menge"""
    ),
    "price": _each(
        """unit price, lineitem price, price each, price per unit, unit amount, sales price, net
        price, item price, item cost, rate, order lines/unit price, preis"""
    ),
    "order": _each(
        """order id, order no, order number, order reference, order ref, order name, invoice,
        invoice no, invoice number, invoice id, billing document, sales document, document number,
        vch no, voucher no, voucher number, num"""
    ),
    "currency": _each("order currency, document currency"),
    "order_total": [],  # only ever chosen by the user
    "discount": _each(
        """discount amount, lineitem discount, line discount, discount rate, discount percent, disc,
        discounts, discount total, cart discount, order discount, order lines/discount, rabatt"""
    ),
    "status": _each(
        """order status, financial status, invoice status, payment status, state, cancelled,
        canceled, cancelled at, is cancelled, voided, transaction type, type, vch type, voucher
        type"""
    ),
}
# Under these, a column may be the order's name or the seller's as well as the buyer's.
VAGUE = set(map(plain, _each("name, company, account, account name")))
OF_A_LINE = set(map(plain, _each("line amount, line total")))
OF_AN_ORDER = set(
    map(
        plain,
        _each(
            """order total, order amount, order value, order subtotal, order total amount, invoice
            amount, invoice total, grand total"""
        ),
    )
)


def vocabulary(chosen: Mapping[str, str]) -> Vocabulary:
    return Vocabulary(_SPELLINGS, chosen, ["buyer", "date", "currency"], _FALLBACKS)
