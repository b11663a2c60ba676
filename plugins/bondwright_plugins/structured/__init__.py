"""The plugin `structured`: pass-throughs, convertibles and credit-linked notes."""

from bondwright.sdk import Convention, Pricer, hookimpl
from bondwright_plugins.structured.asset_backed import PricerBondAssetBacked, bond_equivalent
from bondwright_plugins.structured.basket import PricerBondCLNBasket
from bondwright_plugins.structured.convertible import PricerBondConvertible
from bondwright_plugins.structured.credit_linked import PricerBondCLN
from bondwright_plugins.structured.position_rules import POSITION_RULES

__all__ = ["PricerBondAssetBacked", "PricerBondCLN", "PricerBondCLNBasket", "PricerBondConvertible"]


@hookimpl
def bondwright_pricers() -> list[type[Pricer]]:
    return [PricerBondAssetBacked, PricerBondConvertible, PricerBondCLN, PricerBondCLNBasket]


@hookimpl
def bondwright_conventions() -> list[Convention]:
    return [bond_equivalent, *POSITION_RULES]
