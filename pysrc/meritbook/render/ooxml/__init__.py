"""Editing a workbook as a zip of XML parts, so that what is not edited stays byte for byte."""
