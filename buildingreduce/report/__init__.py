"""Result tables, figures and PDF reports."""
