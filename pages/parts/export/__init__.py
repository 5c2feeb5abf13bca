"""What a user takes away: tables, figures, reports and scripts."""
