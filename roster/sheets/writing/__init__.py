"""Write a roster for the wall: as a workbook, as CSV, and as a page to print."""
