"""Statistics, tables and the HTML report, all made from finished results."""
