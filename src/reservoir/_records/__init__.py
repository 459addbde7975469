"""The one reader of inflow records: decode, find the table, find dates and values, convert, total."""
