"""The Excel side: the bridge to an open workbook, and putting the add-in in place."""
