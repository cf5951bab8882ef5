"""The indices that follow from either method, shared by the JSON result and the pages."""
