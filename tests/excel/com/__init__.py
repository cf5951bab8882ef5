"""A stand-in for Excel's COM objects, with LibreOffice doing the spreadsheet's work.

Each member behaves as Microsoft's reference for Excel's object model describes it, or as users report
where that is silent. A member that is not here raises, so this is all that Meritbook asks of Excel.
"""
