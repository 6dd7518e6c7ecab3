"""Downloads from Eurostat and UN Comtrade, as files for `importing`. No other part of tsdash calls out."""
