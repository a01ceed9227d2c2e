"""What a reduction writes: tables, a summary and a report."""
