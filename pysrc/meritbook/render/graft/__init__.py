"""Our sheets put into a copy of an analyst's workbook, whose own parts stay byte for byte."""
