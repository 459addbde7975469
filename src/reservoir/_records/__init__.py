"""Reading the files that users bring: inflow records, surveys, forecasts and past operation.

`reader.py` holds the steps for a record: decode, find the table, find dates and values, convert, total.
"""
