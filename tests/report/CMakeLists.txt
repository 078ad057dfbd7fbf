add_pytest(report PATHS .)
